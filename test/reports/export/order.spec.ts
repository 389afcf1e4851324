import { expect, it } from '@jest/globals';
import { p } from '@mikro-orm/core';
import { LINKED, mark, modelSetup, table } from '../../access/define.js';
import { type Json, numbers, useApp } from '../../support/index.js';
import { ndjson } from './download.js';

const Town: Json = table('Town', { name: p.string(), houses: () => p.oneToMany(House).mappedBy('town') });
const House: Json = table('House', {
  street: p.text(),
  floors: p.integer().nullable(),
  built: p.date(),
  town: () => p.manyToOne(Town).nullable(),
});

const app = useApp(
  modelSetup([mark(Town, { houses: LINKED }), mark(House, { town: LINKED })], {
    options: { export: true },
    seed: `insert into town (name) select 't' || (n * 7 % 13) from ${numbers(12)};
      insert into house (street, floors, built, town_id)
      select '${'long '.repeat(20)}' || (n * 37 % 101), nullif(n * 11 % 7, 0), '2024-01-31', nullif(n * 5 % 13, 0) from ${numbers(1500)}`,
  }),
);

it.each([
  'House { street }',
  'House sort street desc { street }',
  'House sort floors, @id desc { floors }',
  'House sort floors desc, street { floors, town { name } }',
  'House sort town.name desc { street, town { name }, name: town.name }',
  'House | floors > 2 | sort street limit 700 offset 30 { street, town { name } }',
  'House sort street limit 100 page 3 { floors }',
  'House sort floors desc { r: rank(), sum: running(floors), town { name } }',
  'House group street, town sort n desc { street, town { name }, n: count() }',
  'House group m: startOf("month", built) fill "2023-11-01" to "2024-03-01" { m, n: count(), usual: median(floors) }',
  'Town sort count(houses) desc, name { name, houses sort street desc limit 3 { street } }',
])('keeps the order of %s', async (code) => {
  const rows = await app.query(code);
  expect(rows.length).toBeGreaterThan(4);
  expect(await ndjson(app, code)).toEqual(rows);
});
