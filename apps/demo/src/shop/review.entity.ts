import type { Rel } from '@mikro-orm/core';
import { Entity, ManyToOne, PrimaryKey, Property } from '@mikro-orm/decorators/legacy';
import { Access, CheckIf, DeriveFrom, Linked, Master } from 'fatcoach';
import { isSignedIn, type Viewer } from '../auth/viewer.js';
import { User } from '../people/user.entity.js';
import { Product } from './product.entity.js';

@Master({ expose: ['stars', 'text', 'createdAt', 'product', 'author'], writable: ['stars', 'text', 'product'] })
@Access({ read: 'product.published or $isAdmin', create: isSignedIn, write: 'author == $userId or $isAdmin' })
@Entity()
export class Review {
  @PrimaryKey()
  id!: number;

  @CheckIf((stars: number) => stars >= 1 && stars <= 5, 'must be from 1 to 5')
  @Property()
  stars!: number;

  @Property({ type: 'text', nullable: true })
  text?: string;

  @DeriveFrom(() => new Date())
  @Property()
  createdAt!: Date;

  @Linked()
  @ManyToOne(() => Product)
  product!: Rel<Product>;

  @Linked()
  @DeriveFrom((_review: Review, viewer: Viewer) => viewer.userId)
  @ManyToOne(() => User)
  author!: Rel<User>;
}
