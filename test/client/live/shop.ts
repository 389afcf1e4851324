import { Entity, PrimaryKey, Property } from '@mikro-orm/decorators/legacy';
import { Master } from 'fatcoach';
import type { AppSetup } from '../../support/index.js';

@Master()
@Entity()
class Product {
  @PrimaryKey() id!: number;
  @Property() name!: string;
  @Property() price!: number;
  @Property() stock!: number;
}

/** The products of the client's page: two before each test, with ids from 1. */
export function shopSetup({ options, ...others }: Partial<AppSetup> = {}): AppSetup {
  const seed = `insert into product (name, price, stock) values ('Kettle', 30, 2), ('Mug', 8, 40)`;
  return { entities: [Product], options: { access: true, ...options }, seed, resetEach: true, ...others };
}
