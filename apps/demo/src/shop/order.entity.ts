import { Collection, type Opt, type Rel } from '@mikro-orm/core';
import { Entity, Enum, ManyToOne, OneToMany, PrimaryKey, Property } from '@mikro-orm/decorators/legacy';
import { Access, DeriveFrom, Invariant, Linked, Master, Owned, rule } from 'fatcoach';
import { isSignedIn, type Viewer } from '../auth/viewer.js';
import { User } from '../people/user.entity.js';
import { OrderLine } from './order-line.entity.js';

const STATUSES = ['open', 'placed', 'paid', 'shipped', 'cancelled'] as const;

const OWN_OR_ADMIN = 'customer == $userId or $isAdmin';

// No step leads to "placed". Only the checkout takes that one, since it must reserve the stock.
const STEPS = `
  (@old.status == "open" and status in ["open", "cancelled"])
  or (@old.status == "placed" and status == "cancelled")
  or ($isAdmin and (
    not changed(status)
    or (@old.status == "placed" and status == "paid")
    or (@old.status == "paid" and status in ["shipped", "cancelled"])
  ))`;

// These rules guard the lines too.
@Master({
  expose: ['number', 'status', 'placedAt', 'note', 'version', 'customer', 'lines'],
  writable: ['status', 'note', 'customer', 'lines'],
})
@Access({
  read: (viewer: Viewer) => viewer.isAdmin || (isSignedIn(viewer) && rule`customer == ${viewer.userId}`),
  create: `status == "open" and (${OWN_OR_ADMIN})`,
  update: OWN_OR_ADMIN,
  change: STEPS,
  // A later order may hold stock, which cancelling returns and deleting would lose.
  delete: `status == "open" and (${OWN_OR_ADMIN})`,
})
@Invariant('some(lines)', { message: 'must have at least one line', field: 'lines' })
@Entity()
export class Order {
  @PrimaryKey()
  id!: number;

  @Property({ type: 'integer', unique: true, comment: 'Counts up from 1001' })
  number!: number;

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
  @Access({ update: false })
  @ManyToOne(() => User)
  customer!: Rel<User>;

  @Owned()
  @OneToMany(() => OrderLine, (line) => line.order)
  lines = new Collection<OrderLine>(this);
}
