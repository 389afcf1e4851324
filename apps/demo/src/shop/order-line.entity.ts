import { Reference, type Rel } from '@mikro-orm/core';
import { Entity, ManyToOne, PrimaryKey, Property } from '@mikro-orm/decorators/legacy';
import { Access, CheckIf, DeriveFrom, Detail, Linked } from 'fatcoach';
import { Order } from './order.entity.js';
import { Product } from './product.entity.js';

// The checkout reserves stock for these lines, so from then on nobody may change them.
@Detail({ expose: ['order', 'product', 'quantity', 'unitPrice'], writable: ['product', 'quantity'] })
@Access({ write: '@parent.status == "open"' })
@Entity()
export class OrderLine {
  @PrimaryKey()
  id!: number;

  @ManyToOne(() => Order)
  order!: Rel<Order>;

  @Linked()
  @ManyToOne(() => Product)
  product!: Rel<Product>;

  @CheckIf((quantity: number) => quantity > 0, 'must be positive')
  @Property()
  quantity!: number;

  // Derived on update too, or a customer could swap the product and keep the price.
  @DeriveFrom((line: OrderLine) => Reference.create(line.product).loadProperty('price'), { onUpdate: true })
  @Property({ type: 'decimal', precision: 10, scale: 2, comment: "The product's price when the line was written" })
  unitPrice!: string;
}
