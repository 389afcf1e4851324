import { expect, it } from '@jest/globals';
import { defineEntity, p } from '@mikro-orm/core';
import { defineMarks } from 'fatcoach';
import { type Json, startApp, useApp } from '../support/index.js';
import { everyWay, idsOf, lotSetup, ordersOf } from './odd-values.js';

const GRADES = ['mint', "collector's", 'fair'];

const app = useApp(
  lotSetup(
    {
      grade: p
        .string()
        .nullable()
        .customOrder(...GRADES),
      secret: p.enum(['low', 'mid', 'high']).customOrder('high', 'mid', 'low'),
      floor: p.integer().customOrder(2, 0, 1),
    },
    {
      marks: { secret: { access: { read: '@id != 2' } } },
      seed: `insert into lot (id, grade, secret, floor) values (1, 'fair', 'low', 0), (2, 'mint', 'high', 1), (3, 'broken', 'mid', 2),
        (4, 'collector''s', 'high', 0), (5, null, 'low', 1), (6, 'mint', 'mid', 2)`,
    },
  ),
);

it.each<[string, number[]]>([
  ['grade', [2, 6, 4, 1, 3, 5]],
  ['grade desc', [3, 5, 1, 4, 2, 6]],
  ['grade nulls first, floor', [3, 5, 6, 2, 4, 1]],
  ['floor', [3, 6, 1, 4, 2, 5]],
])('sort %s follows customOrder, with what it does not list as null', async (sort, ids) => {
  expect(await ordersOf(app, sort)).toEqual(everyWay(ids));
});

it('gives the order of em.find', async () => {
  const found: Json[] = await app.em().find('Lot' as Json, {}, { orderBy: [{ floor: 'desc' }, { id: 'asc' }] as Json });
  expect(await idsOf(app, 'sort floor desc')).toEqual(found.map(({ id }) => id));
});

it('gives a masked value no place in the order', async () => {
  expect(await ordersOf(app, 'secret')).toEqual(everyWay([4, 3, 6, 1, 5, 2]));
});

it('holds for a sort as data, a key of the selection, a path and groups', async () => {
  expect(await idsOf(app, 'sort ?order', { order: ['floor'] })).toEqual([3, 6, 1, 4, 2, 5]);
  expect(await app.query('Lot sort level limit 1 { level: floor }')).toEqual([{ '@id': 3, level: 2 }]);
  await app.create('Bid [{ @parent: 1 }, { @parent: 2 }, { @parent: 4 }]');
  const bids = await app.query('Bid sort @parent.grade { @parent }');
  expect(bids.map((bid: Json) => bid['@parent'])).toEqual([2, 4, 1]);
  const groups = await app.query('Lot group grade sort grade { grade }');
  expect(groups.map(({ grade }: Json) => grade)).toEqual([...GRADES, 'broken', null]);
});

it('goes on from a cursor that was made when the sort went by the value', async () => {
  expect(await idsOf(app, 'sort grade after "c1WzAsIm1pbnQiLCIyIl0.OFsDWXW1k4u"')).toEqual([6, 4, 1, 3, 5]);
  expect(await idsOf(app, 'sort floor after "c1WzAsIjAiLCIxIl0.-GsqTQbu5gj"')).toEqual([4, 2, 5]);
});

it('pages by a primary key that has a customOrder, from such a cursor too', async () => {
  const Grade = defineEntity({
    name: 'Grade',
    properties: {
      code: p
        .string()
        .primary()
        .customOrder(...GRADES),
    },
  });
  const grades = await startApp({
    entities: [Grade],
    options: { access: true, marks: [defineMarks(Grade, { role: 'master' })] },
    seed: `insert into grade (code) values ('fair'), ('mint'), ('x'), ('y')`,
  });
  const page = (cursor: string) =>
    grades.query('Grade sort code limit 2 after ?cursor with cursors { @id }', { cursor });
  const { items, next } = await page('c1WzAsIm1pbnQiXQ.cNGVqwEL7Yp');
  expect(items).toEqual([{ '@id': 'fair' }, { '@id': 'x' }]);
  expect((await page(next)).items).toEqual([{ '@id': 'y' }]);
});
