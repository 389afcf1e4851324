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
import type { AppSetup } from '../support/index.js';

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

const ROWS = `
  insert into buyer (name) values ('Ines'), ('Joris');
  insert into card (buyer_id, holder) values (1, 'I. Vale');
  insert into locker (tenant_id) values (1), (null);
  insert into shelf values (default), (default);
  insert into label values (default), (default), (default);
  insert into ware (sku, price, stock, shelf_id) values ('tea', 4, 10, 1), ('jam', 2.5, 5, 1), ('oil', 9, 0, null);
  insert into ware_labels (ware_id, label_id) values (1, 1), (1, 2);
  insert into wrap (paper) values ('brown');
  insert into basket (title, buyer_id, wrap_id) values ('weekly', 1, 1), ('party', 2, null);
  insert into item (basket_id, place, amount, ware_id) values (1, 1, 2, 1), (1, 2, 1, 2), (2, 1, 6, 2);
  insert into remark (item_id, words) values (1, 'loose leaf'), (3, 'small jars');`;

/** An open shop, which has the same rows before each test. */
export function shopSetup(changes: Partial<AppSetup> = {}): AppSetup {
  return { entities, seed: ROWS, resetEach: true, ...changes, options: { access: true, ...changes.options } };
}
