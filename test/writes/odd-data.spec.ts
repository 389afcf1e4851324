import { expect, it } from '@jest/globals';
import fc from 'fast-check';
import { seeded, useApp } from '../support/index.js';
import { count, rows } from './results.js';
import { shopSetup } from './shop.js';

const app = useApp(shopSetup());

const ids = fc.integer({ min: 1, max: 4 });
const odd = fc.constantFrom<unknown>(
  null,
  true,
  '',
  'a',
  '2',
  -1,
  0.5,
  2 ** 31,
  [],
  {},
  [[]],
  [null],
  { '@id': null },
  { $in: [1] },
);
const often = <T>(usual: fc.Arbitrary<T>): fc.Arbitrary<unknown> => fc.oneof({ weight: 12, arbitrary: usual }, odd);
const some = <T>(item: fc.Arbitrary<T>): fc.Arbitrary<unknown> => fc.oneof(item, fc.array(item, { maxLength: 3 }));

/** Any few of these keys, each mostly with a value that suits it. */
function object(keys: Record<string, fc.Arbitrary<unknown>>): fc.Arbitrary<unknown> {
  return fc
    .subarray(Object.entries(keys))
    .chain((entries) => fc.record(Object.fromEntries(entries.map(([key, value]) => [key, often(value)]))));
}

const link = fc.oneof(ids, ids, object({ '@add': ids, '@del': ids }));
const links = fc.oneof(fc.array(ids, { maxLength: 3 }), object({ '@add': some(ids), '@del': some(ids) }));
const details = (row: fc.Arbitrary<unknown>): fc.Arbitrary<unknown> =>
  fc.oneof(fc.array(row, { maxLength: 2 }), object({ '@add': some(row), '@set': some(row), '@del': some(ids) }));
const text = fc.constantFrom('tea', 'new', 'Ines');

const Remark = object({ '@id': ids, words: text, item: link });
const Wrap = object({ '@parent': link, paper: text });
const Card = object({ '@parent': link, holder: text });
const Item = object({ '@id': ids, '@parent': link, place: ids, ware: link, remarks: details(Remark) });
const DATA = {
  Wrap,
  Card,
  Item,
  Basket: object({ title: text, buyer: link, wrap: Wrap, items: details(Item) }),
  Buyer: object({ name: text, card: Card, locker: link, baskets: links }),
  Ware: object({ sku: text, shelf: link, labels: links, sales: links }),
  Locker: object({ tenant: link }),
};

const request = fc.constantFrom(...Object.entries(DATA)).chain(([entity, data]) =>
  fc.record({
    code: fc
      .constantFrom(
        `create ${entity}`,
        `update ${entity} @id == 1`,
        `update ${entity} @id == 2`,
        `update ${entity} | true |`,
      )
      .map((head) => `${head} ?data`),
    args: fc.record({ data }),
  }),
);

const TABLES = ['buyer', 'card', 'locker', 'ware', 'ware_labels', 'basket', 'wrap', 'item', 'remark'];
const everything = () => Promise.all(TABLES.map((table) => rows(app, `select * from ${table} order by 1, 2`)));

it('answers any data with a result or a coded refusal that changes nothing, and orphans no detail', async () => {
  const property = fc.asyncProperty(fc.array(request, { minLength: 10, maxLength: 10 }), async (requests) => {
    await app.reset();
    for (const body of requests) {
      const before = await everything();
      const { status } = await app.post('run', body);
      expect([200, 400, 404, 409]).toContain(status);
      if (status !== 200) expect(await everything()).toEqual(before);
      expect(await count(app, 'wrap w where not exists (select 1 from basket where wrap_id = w.id)')).toBe(0);
    }
  });
  await fc.assert(property, seeded(25));
});
