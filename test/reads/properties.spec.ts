import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { seeded, useApp } from '../support/index.js';
import { rolled } from '../world/dice.js';
import { comparable, evaluateQuery } from '../world/evaluate-query.js';
import { randomOrder, randomQuery, type Request } from '../world/random-queries.js';
import { randomWorld } from '../world/random-rows.js';
import { ids, load, worldSetup } from '../world/rows.js';

const worlds = rolled(randomWorld);
const several = <T>(each: fc.Arbitrary<T>, length: number) => fc.array(each, { minLength: length, maxLength: length });
// The failing query is in the message already, and shrinking a whole world takes minutes.
const runs = (count: number) => ({ ...seeded(count), endOnFailure: true });

describe.each([
  ['in one statement', undefined, 20],
  ['fetched in batches', 'batch', 6],
] as const)('random queries over random rows, %s', (_, fetch, count) => {
  const app = useApp(worldSetup({ fetch }));

  it('agree with an evaluator in memory', async () => {
    const property = fc.asyncProperty(worlds, several(rolled(randomQuery), 20), async (world, queries) => {
      await load(app, world);
      for (const query of queries) {
        const { body } = await app.post('query', query);
        expect({ query, ...comparable(body) }).toEqual({ query, result: comparable(evaluateQuery(query, world)) });
      }
    });
    await fc.assert(property, runs(count));
  });
});

describe('cursors over random sorts', () => {
  const app = useApp(worldSetup());

  async function walk({ code, args }: Request, limit: number, way: 'after' | 'before', from: string | null) {
    const pages = [];
    for (let cursor = from; pages.length === 0 || cursor !== null;) {
      const page = await app.query(`${code} limit ${limit} ${way} ?cursor with cursors { @id }`, { ...args, cursor });
      pages.push(page);
      cursor = way === 'after' ? page.next : page.prev;
      expect(pages.length).toBeLessThan(20);
    }
    return way === 'after' ? pages : pages.reverse();
  }

  it('give every row once, in both directions, and are null only at the ends', async () => {
    const sizes = fc.integer({ min: 1, max: 3 });
    const property = fc.asyncProperty(worlds, several(rolled(randomOrder), 4), sizes, async (world, orders, limit) => {
      await load(app, world);
      for (const order of orders) {
        const all = ids(evaluateQuery({ ...order, code: `${order.code} { k: rank }` }, world));
        const forward = await walk(order, limit, 'after', null);
        const last = forward.at(-1);
        const back = last.prev === null ? [last] : [...(await walk(order, limit, 'before', last.prev)), last];
        for (const pages of [forward, back]) {
          expect({ order, ids: pages.flatMap((page) => ids(page.items)) }).toEqual({ order, ids: all });
          const ends = pages.map((page) => [page.prev === null, page.next === null]);
          expect(ends).toEqual(pages.map((_, index) => [index === 0, index === pages.length - 1]));
        }
      }
    });
    await fc.assert(property, runs(12));
  });
});
