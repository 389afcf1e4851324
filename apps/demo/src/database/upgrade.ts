import type { MikroORM } from '@mikro-orm/core';
import { Counter, ORDER_NUMBERS } from '../shop/counter.entity.js';
import { Order } from '../shop/order.entity.js';

/** For data from before orders had numbers. The counter comes last, so an upgrade that was cut short runs again. */
export async function upgrade(orm: MikroORM): Promise<void> {
  const { name, first } = ORDER_NUMBERS;
  await orm.schema.execute(`
    alter table "order" add column if not exists "number" int;
    update "order" set "number" = ${first - 1} + ranked.position from (select id, row_number() over (order by id) as position from "order") as ranked where ranked.id = "order".id;`);
  // Safe, since the tables of models that were defined at run time must stay.
  await orm.schema.update({ safe: true });
  const em = orm.em.fork();
  await em.insert(Counter, { name, next: first + (await em.count(Order)) });
}
