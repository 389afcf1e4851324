import { describe, expect, it } from '@jest/globals';
import { p } from '@mikro-orm/core';
import { getInstruction } from 'fatcoach';
import { LINKED, mark, serve, table } from '../../access/define.js';
import type { Json } from '../../support/index.js';
import { edited, rows, serveBoards } from './board.js';

const named = ({ errorCode, issues }: Json) => [errorCode, ...(issues ?? []).map(({ path }: Json) => path)];

describe('the refusal of a list', () => {
  const serveParts = (orm = {}) => {
    const Bin = table('Bin', {});
    const Part = table(
      'Part',
      {
        code: p.string().unique(),
        stock: p.integer(),
        note: p.string().nullable(),
        bin: () => p.manyToOne(Bin).nullable(),
      },
      { checks: [{ name: 'part_stock_check', expression: 'stock >= 0' }] },
    );
    const properties = { bin: LINKED, note: { access: { write: 'stock > 5' } } };
    return serve([mark(Bin), mark(Part, properties, { access: { read: true, write: 'stock < 100' } })], {
      orm,
      seed: `insert into part (code, stock) values ('taken', 1)`,
    });
  };
  const list = (length: number, at: number, odd: Json) =>
    Array.from({ length }, (_, index) => ({ code: `c${index}`, stock: 1, ...(index === at && odd) }));

  it.each<[Json, string, string]>([
    [{ code: 'taken' }, 'CONFLICT', '[417]'],
    [{ code: 'c3' }, 'CONFLICT', '[417]'],
    [{ code: 'c416' }, 'CONFLICT', '[417]'],
    [{ stock: -1 }, 'INVALID_VALUE', '[417].stock'],
    [{ stock: 100 }, 'FORBIDDEN', '[417]'],
    [{ note: 'x' }, 'FORBIDDEN', '[417]'],
    [{ bin: 9 }, 'NOT_FOUND', '[417].bin'],
  ])('names the one row among 500 that has %j', async (odd, code, path) => {
    const app = await serveParts();
    expect(named(await app.fails.create('Part ?rows', { rows: list(500, 417, odd) }))).toEqual([code, path]);
    expect(await rows(app, 'select code from part')).toEqual([['taken']]);
  });

  it.each([{}, { useBatchInserts: false, useBatchUpdates: false }])(
    'names an updated row, and runs no hook twice: %j',
    async (orm) => {
      let calls = 0;
      const app = await serveParts({ ...orm, subscribers: [{ beforeUpdate: () => void calls++ }] });
      await app.create('Part ?rows', { rows: list(9, -1, {}) });
      const changed = list(9, 6, { stock: -1 }).map((row) => ({ ...row, stock: row.stock * 2 }));
      expect(named(await app.fails.upsert('Part by code ?changed', { changed }))).toEqual([
        'INVALID_VALUE',
        '[6].stock',
      ]);
      expect(calls).toBe(9);
    },
  );
});

describe('the refusal of a tree', () => {
  it.each<[string, Json, (form: Json) => unknown, string[]]>([
    [
      'an update',
      { update: 'title != "b"' },
      (form) => (form.lanes[0].cards[1].title = 'x'),
      ['FORBIDDEN', 'lanes[0].cards[1]'],
    ],
    [
      'a create',
      { create: false },
      (form) => form.lanes[1].cards.push({ title: 'x', place: 2 }),
      ['FORBIDDEN', 'lanes[1].cards[1]'],
    ],
    ['a row that is left out', { delete: false }, (form) => form.lanes[1].cards.pop(), ['FORBIDDEN', 'lanes[1].cards']],
    [
      'a row that is not there',
      {},
      (form) => form.lanes[1].cards.push({ '@id': 99 }),
      ['NOT_FOUND', 'lanes[1].cards[1]'],
    ],
    [
      'a duplicate',
      {},
      (form) => form.lanes[0].cards.push({ title: 'x', place: 9 }, { title: 'y', place: 9 }),
      ['CONFLICT', 'lanes[0].cards[4]'],
    ],
  ])('names %s', async (_, access, edit, expected) => {
    const app = await serveBoards({ card: { marks: { access } } });
    expect(named(await app.fails.update(...(await edited(app, edit))))).toEqual(expected);
  });

  it('names the detail whose owner refuses, and the row that a guard refuses', async () => {
    const guard = { canActivate: (context: Json) => getInstruction(context).values?.title !== 'guarded' };
    const app = await serveBoards({
      lane: { marks: { access: { update: 'title != "done"' } } },
      options: { instructionGuards: [guard] },
    });
    const create = async (second: Json) =>
      named(
        await app.fails.create('Card ?rows', {
          rows: [
            { '@parent': 1, title: 'x', place: 8 },
            { title: 'y', place: 9, ...second },
          ],
        }),
      );
    expect(await create({ '@parent': 2 })).toEqual(['FORBIDDEN', '[1]']);
    expect(await create({ '@parent': 1, title: 'guarded' })).toEqual(['FORBIDDEN', '[1]']);
  });
});
