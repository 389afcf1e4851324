import { Entity, PrimaryKey, Property } from '@mikro-orm/decorators/legacy';

export const ORDER_NUMBERS = { name: 'order', first: 1001 };

/** Unlike a sequence, it rolls back with a refused write or a dry run. It has no mark, so clients never see it. */
@Entity()
export class Counter {
  @PrimaryKey()
  name!: string;

  @Property()
  next!: number;
}
