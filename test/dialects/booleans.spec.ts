import { expect, it } from '@jest/globals';
import { defineEntity, p } from '@mikro-orm/core';
import { defineMarks } from 'fatcoach';
import { numbers, onlyOn, startApp, useApp } from '../support/index.js';
import { everyWay, idsOf, lotSetup, ordersOf, planOf, type SeenUpdate, valuesOf, writeEachWay } from './odd-values.js';

const KINDS = [
  [
    'a number other than 1',
    onlyOn(['sqlite', 'mysql', 'mariadb'], 'PostgreSQL has true booleans'),
    p.boolean(),
    [2, -1],
  ],
  ['a bit', onlyOn(['mysql', 'mariadb'], 'only they keep booleans in bits'), p.boolean().columnType('bit(1)'), [1, 1]],
] as const;

for (const [kind, { describe }, sold, [first, fourth]] of KINDS) {
  describe(`a boolean stored as ${kind}`, () => {
    const seen: SeenUpdate[] = [];
    const seed = `insert into lot (id, sold) values (1, ${first}), (2, 0), (3, 1), (4, ${fourth}), (5, null)`;
    const app = useApp(lotSetup({ sold: sold.nullable().index('by_sold') }, { seen, seed }));

    it.each<[string, number[]]>([
      ['sold', [1, 3, 4]],
      ['not sold', [2, 5]],
      ['sold == true', [1, 3, 4]],
      ['sold == false', [2]],
      ['sold != true', [2, 5]],
      ['?yes == sold', [1, 3, 4]],
      ['sold > false', [1, 3, 4]],
      ['sold in [true, null]', [1, 3, 4, 5]],
      ['sold == (@id > 0)', [1, 3, 4]],
      ['coalesce(sold, false) == true', [1, 3, 4]],
      ['?where', [1, 3, 4]],
    ])('is true to the filter %s', async (filter, ids) => {
      expect(await idsOf(app, `| ${filter} |`, { yes: true, where: { sold: true } })).toEqual(ids);
    });

    it('is compared with whichever value an argument has', async () => {
      expect(await idsOf(app, '| sold == ?v |', { v: true })).toEqual([1, 3, 4]);
      expect(await idsOf(app, '| sold == ?v |', { v: false })).toEqual([2]);
    });

    it('is true in results, sorts and groups', async () => {
      expect(await valuesOf(app, 'sold')).toEqual([true, false, true, true, null]);
      expect(await ordersOf(app, 'sold')).toEqual(everyWay([2, 1, 3, 4, 5]));
      expect(await app.query('Lot group sold { sold, n: count() }')).toEqual([
        { sold: false, n: 1 },
        { sold: true, n: 3 },
        { sold: null, n: 1 },
      ]);
    });

    it('stays through writes of its row, and can be written', async () => {
      const before = await app.sql('select sold from lot order by id');
      await app.update('Lot | @id < 3 | { name: "z" }');
      expect(seen.map(({ changed, entity }) => [changed, entity.sold])).toEqual([
        [['name'], true],
        [['name'], false],
      ]);
      await writeEachWay(app);
      expect(await app.sql('select sold from lot order by id')).toEqual(before);
      await app.update('Lot | @id < 4 | { sold: not sold }');
      await app.update('Lot @id == 1 { sold: true }');
      await app.create('Lot [{ sold: true }, { sold: false }]');
      expect(await valuesOf(app, 'sold')).toEqual([true, true, false, true, null, true, false]);
    });

    it.each([true, false])('leaves a search for %s to the index', async (value) => {
      await app.sql(`insert into lot (id, sold) select n + 9, ${Number(!value)} from ${numbers(500)}`);
      expect(await planOf(app, `Lot | sold == ${value} | sort name { name }`)).toMatch(/(INDEX |"key": ")by_sold/);
    });
  });
}

onlyOn(['mysql', 'mariadb'], 'only they keep booleans in bits').it(
  "a bit in a base's table is loaded as a boolean",
  async () => {
    const properties = { id: p.integer().primary(), sold: p.boolean().columnType('bit(1)') };
    const Ware = defineEntity({ name: 'Ware', inheritance: 'tpt', properties });
    const Vase = defineEntity({ name: 'Vase', extends: Ware, properties: { height: p.integer() } });
    const seen: unknown[] = [];
    const app = await startApp({
      entities: [Ware, Vase],
      orm: { subscribers: [{ afterUpdate: ({ entity }) => void seen.push(entity.sold) }] },
      options: { access: true, marks: [defineMarks(Ware, { role: 'master' }), defineMarks(Vase, { role: 'master' })] },
      seed: 'insert into ware (id, sold) values (1, 0); insert into vase (id, height) values (1, 1)',
    });
    await app.update('Vase @id == 1 { height: 2 }');
    expect(seen).toEqual([false]);
  },
);
