import { Collection, type Opt, type Rel } from '@mikro-orm/core';
import { Entity, Enum, ManyToOne, OneToMany, PrimaryKey, Property } from '@mikro-orm/decorators/legacy';
import { Access, DeriveFrom, Linked, Master, Owned, rule } from 'fatcoach';
import { isSignedIn, type Viewer } from '../auth/viewer.js';
import { User } from '../people/user.entity.js';
import { OrderLine } from './order-line.entity.js';

const STATUSES = ['open', 'paid', 'shipped', 'cancelled'] as const;

// These rules guard the lines too. `write` must hold before and after, so a customer cannot mark an order as paid.
@Master({
  expose: ['status', 'placedAt', 'note', 'version', 'customer', 'lines'],
  writable: ['status', 'note', 'customer', 'lines'],
})
@Access({
  read: (viewer: Viewer) => viewer.isAdmin || (isSignedIn(viewer) && rule`customer == ${viewer.userId}`),
  write: '(customer == $userId and status == "open") or $isAdmin',
})
@Entity()
export class Order {
  @PrimaryKey()
  id!: number;

  @Enum({ items: [...STATUSES], type: 'string' })
  status: Opt<(typeof STATUSES)[number]> = 'open';

  @DeriveFrom(() => new Date())
  @Property()
  placedAt!: Date;

  @Property({ type: 'text', nullable: true })
  note?: string;

  @Property({ type: 'integer', version: true })
  version!: Opt<number>;

  @Linked()
  @ManyToOne(() => User)
  customer!: Rel<User>;

  @Owned()
  @OneToMany(() => OrderLine, (line) => line.order)
  lines = new Collection<OrderLine>(this);
}
