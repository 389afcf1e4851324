import { Collection, type Rel } from '@mikro-orm/core';
import {
  Check,
  Entity,
  ManyToMany,
  ManyToOne,
  OneToMany,
  OneToOne,
  PrimaryKey,
  Property,
  Unique,
} from '@mikro-orm/decorators/legacy';
import { CheckIf, Detail, Linked, Master, Owned } from 'fatcoach';

@Master()
@Entity()
export class Buyer {
  @PrimaryKey({ type: 'integer' }) id!: number;
  @Property({ type: 'string', length: 12, unique: true }) name!: string;
  @Owned({ replace: true }) @OneToOne(() => Card, 'buyer') card?: Rel<Card>;
  @Linked() @OneToOne(() => Locker, 'tenant') locker?: Rel<Locker>;
  @Linked() @OneToMany(() => Basket, 'buyer') baskets = new Collection<Basket>(this);
}

/** An owned reference that holds the key. */
@Detail()
@Entity()
export class Card {
  @PrimaryKey({ type: 'integer' }) id!: number;
  @OneToOne({ entity: () => Buyer, inversedBy: 'card' }) buyer!: Rel<Buyer>;
  @Property({ type: 'string' }) holder!: string;
  @Property({ type: 'integer', default: 0 }) points!: number;
}

@Master()
@Entity()
export class Locker {
  @PrimaryKey({ type: 'integer' }) id!: number;
  @Linked() @OneToOne({ entity: () => Buyer, inversedBy: 'locker', nullable: true }) tenant?: Rel<Buyer>;
}

@Master()
@Entity()
export class Shelf {
  @PrimaryKey({ type: 'integer' }) id!: number;
  @Linked() @OneToMany(() => Ware, 'shelf') wares = new Collection<Ware>(this);
}

@Master()
@Entity()
@Check({ name: 'never_oversold', expression: 'stock >= 0' })
export class Ware {
  @PrimaryKey({ type: 'integer' }) id!: number;
  @Property({ type: 'string', unique: true }) sku!: string;
  @Property({ type: 'decimal', precision: 6, scale: 2, default: '1.00' }) price!: string;
  @Property({ type: 'integer', default: 0 }) stock!: number;
  @Property({ type: 'text', nullable: true }) blurb?: string;
  @Property({ type: 'json', nullable: true }) facts?: unknown;
  @Property({ type: 'string[]', nullable: true }) aliases?: string[];
  @Linked() @ManyToOne(() => Shelf, { nullable: true }) shelf?: Rel<Shelf>;
  @Linked() @ManyToMany(() => Label, 'wares', { owner: true }) labels = new Collection<Label>(this);
  @Linked() @OneToMany(() => Item, 'ware') sales = new Collection<Item>(this);
}

@Master()
@Entity()
export class Label {
  @PrimaryKey({ type: 'integer' }) id!: number;
  @Linked() @ManyToMany(() => Ware, 'labels') wares = new Collection<Ware>(this);
}

@Master()
@Entity()
export class Basket {
  @PrimaryKey({ type: 'integer' }) id!: number;
  @Property({ type: 'string' }) title!: string;
  @Property({ type: 'integer', version: true }) version!: number;
  @Linked() @ManyToOne(() => Buyer) buyer!: Rel<Buyer>;
  @Owned() @OneToOne({ entity: () => Wrap, nullable: true, deleteRule: 'no action' }) wrap?: Rel<Wrap>;
  @Owned() @OneToMany(() => Item, 'basket') items = new Collection<Item>(this);
}

/** An owned reference whose owner holds the key, and which has no property for the way back. */
@Detail()
@Entity()
export class Wrap {
  @PrimaryKey({ type: 'integer' }) id!: number;
  @Property({ type: 'string' }) paper!: string;
}

@Detail()
@Entity()
@Unique({ properties: ['basket', 'place'] })
export class Item {
  @PrimaryKey({ type: 'integer' }) id!: number;
  @ManyToOne(() => Basket) basket!: Rel<Basket>;
  @Property({ type: 'integer' }) place!: number;
  @CheckIf((n: number) => n > 0, 'must be positive') @Property({ type: 'integer', default: 1 }) amount!: number;
  @Linked() @ManyToOne(() => Ware) ware!: Rel<Ware>;
  @Owned() @OneToMany(() => Remark, 'item') remarks = new Collection<Remark>(this);
}

@Detail()
@Entity()
export class Remark {
  @PrimaryKey({ type: 'integer' }) id!: number;
  @ManyToOne(() => Item) item!: Rel<Item>;
  @Property({ type: 'string' }) words!: string;
}

export const entities = [Buyer, Card, Locker, Shelf, Ware, Label, Basket, Wrap, Item, Remark];
