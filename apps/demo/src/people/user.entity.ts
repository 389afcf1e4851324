import { Collection, type Opt, type Rel } from '@mikro-orm/core';
import { Entity, ManyToMany, OneToMany, OneToOne, PrimaryKey, Property } from '@mikro-orm/decorators/legacy';
import { Access, CheckIf, DeriveFrom, Linked, Master, Owned } from 'fatcoach';
import { z } from 'zod';
import { isAdmin } from '../auth/viewer.js';
import { Order } from '../shop/order.entity.js';
import { Review } from '../shop/review.entity.js';
import { Address } from './address.entity.js';
import { Role } from './role.entity.js';

const SELF_OR_ADMIN = '@id == $userId or $isAdmin';

@Master({
  expose: ['name', 'email', 'active', 'createdAt', 'address', 'roles', 'orders', 'reviews'],
  writable: ['name', 'email', 'active', 'address', 'roles', 'orders'],
})
@Access({ read: 'active or $isAdmin', update: SELF_OR_ADMIN, create: isAdmin, delete: isAdmin })
@Entity({ comment: 'Someone who shops here or runs the shop' })
export class User {
  @PrimaryKey()
  id!: number;

  @Property()
  name!: string;

  // A mask: null on other people's rows, for filters and sorts too.
  @Access({ read: SELF_OR_ADMIN })
  @CheckIf(z.email())
  @Property({ unique: true })
  email!: string;

  // `expose` leaves it out, so it does not exist for clients.
  @Property({ hidden: true, nullable: true })
  passwordHash?: string;

  @Access({ write: isAdmin })
  @Property({ type: 'boolean' })
  active: Opt<boolean> = true;

  @DeriveFrom(() => new Date())
  @Property()
  createdAt!: Date;

  @Owned()
  @Access({ read: SELF_OR_ADMIN })
  @OneToOne(() => Address, { nullable: true })
  address?: Rel<Address>;

  @Linked()
  @Access({ read: SELF_OR_ADMIN, write: isAdmin })
  @ManyToMany(() => Role, (role) => role.users, { owner: true })
  roles = new Collection<Role>(this);

  @Linked()
  @OneToMany(() => Order, (order) => order.customer)
  orders = new Collection<Order>(this);

  @Linked()
  @OneToMany(() => Review, (review) => review.author)
  reviews = new Collection<Review>(this);
}
