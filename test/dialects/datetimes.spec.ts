import { describe, expect, it } from '@jest/globals';
import { p } from '@mikro-orm/core';
import { byEngine, numbers, onlyOn, startApp, useApp } from '../support/index.js';
import { everyWay, idsOf, lotSetup, ordersOf, planOf, type SeenUpdate, valuesOf, writeEachWay } from './odd-values.js';

describe('a datetime version that a Date cannot spell', () => {
  const STAMPS = byEngine(['2024-05-01 10:00:00.345678', '2024-05-01 10:00:00.000001', '2024-05-01 10:00:00.029'], {
    sqlite: ['2024-05-01 10:00:00.345', '2024-05-01T10:00:00Z', '2024-05-01 12:00:00 +02:00'],
  });
  const seen: SeenUpdate[] = [];
  const app = useApp(
    lotSetup(
      { version: p.datetime(6).version() },
      { seen, seed: `insert into lot (version) values ${STAMPS.map((stamp) => `('${stamp}')`).join()}` },
    ),
  );

  it.each([
    ['one row', 'update Lot @id == 1 | version == ?version | { name: "b" }', [1]],
    ['a batch', 'update Lot | true | { name: "b" }', [1, 2, 3]],
    ['a detail', 'create Bid [{ @parent: 1 }, { @parent: 2 }]', [1, 2]],
    ['one row twice', 'update Lot @id == 2 { name: "b" } update Lot @id == 2 { name: "c" }', [2]],
  ])('is raised by a write of %s', async (_, script, ids) => {
    const [version] = await valuesOf(app, 'version');
    await app.run(script, { version });
    expect(await idsOf(app, '| version > #2025-01-01 |')).toEqual(ids);
  });

  it('is a Date to subscribers, and does not keep its row from being deleted', async () => {
    seen.length = 0;
    await app.update('Lot @id == 1 { name: "b" }');
    expect(seen).toMatchObject([{ changed: ['name'], entity: { version: expect.any(Date) } }]);
    expect(await app.delete('Lot | true |')).toEqual({ count: 3 });
  });
});

onlyOn(['postgresql', 'mysql', 'mariadb'], 'SQLite has no microseconds').it(
  'a concurrency check that holds microseconds is met',
  async () => {
    const fields = { checked: p.datetime(6).concurrencyCheck() };
    const seed = `insert into lot (checked) values ('2024-05-01 10:00:00.345678'), ('2024-05-01 10:00:00.1234'), ('2024-05-01 10:00:00.999999')`;
    const app = await startApp(lotSetup(fields, { seed }));
    await app.update('Lot @id == 1 { checked: #2025-01-01 }');
    await app.update('Lot | @id > 1 | { checked: #2025-01-01 }');
    expect(await idsOf(app, '| checked == #2025-01-01 |')).toEqual([1, 2, 3]);
  },
);

onlyOn('sqlite', 'only there can a column hold both').describe('datetimes stored as text and as numbers', () => {
  const seen: SeenUpdate[] = [];
  const app = useApp(
    lotSetup(
      { at: p.datetime().nullable().index('by_at') },
      {
        seen,
        seed: `insert into lot (at) values (${Date.UTC(2024, 2)}), ('2024-02-01 00:00:00'), (null), ('2024-03-01T01:00:00+01:00'),
          (${Date.UTC(2024, 0)}), ('2024-04-01'), (${Date.UTC(2024, 2)})`,
      },
    ),
  );

  it.each<[string, number[]]>([
    ['at', [5, 2, 1, 4, 7, 6, 3]],
    ['at desc', [3, 6, 1, 4, 7, 2, 5]],
    ['at desc nulls last, @id desc', [6, 7, 4, 1, 2, 5, 3]],
    ['at nulls first', [3, 5, 2, 1, 4, 7, 6]],
    ['name, at', [5, 2, 1, 4, 7, 6, 3]],
  ])('sort together by %s', async (sort, ids) => {
    expect(await ordersOf(app, sort)).toEqual(everyWay(ids));
  });

  it('sort together in a nested list', async () => {
    await app.create('Bid [{ @parent: 1 }, { @parent: 2 }, { @parent: 5 }]');
    const bids = await app.query('Bid sort @parent.at limit 2 { @parent }');
    expect(bids).toMatchObject([{ '@parent': 5 }, { '@parent': 2 }]);
    const lot = await app.query('Lot @id == 1 { bids sort @parent.at desc limit 1 { @id } }');
    expect(lot.bids).toEqual([{ '@id': 1 }]);
  });

  it('compare and group together', async () => {
    expect(await idsOf(app, '| at in [#2024-03-01] |')).toEqual([1, 4, 7]);
    expect(await app.query('Lot group at having count() > 1 { at }')).toEqual([{ at: '2024-03-01T00:00:00.000Z' }]);
  });

  it('go on from a cursor that holds the stored text', async () => {
    expect(await idsOf(app, 'sort at limit 2 after "c1WzAsIjIwMjQtMDItMDEgMDA6MDA6MDAiLCIyIl0.QrpR-c3Py-L"')).toEqual([
      1, 4,
    ]);
  });

  it('stay through writes of their rows', async () => {
    const before = await app.sql('select at from lot');
    await app.update('Lot | true | { name: "z" }');
    expect(new Set(seen.flatMap(({ changed }) => changed))).toEqual(new Set(['name']));
    await writeEachWay(app);
    expect(await app.sql('select at from lot')).toEqual(before);
  });

  it.each(['at', 'at desc nulls last'])('leave a page by %s to the index', async (sort) => {
    const code = `Lot sort ${sort} limit 2 after ?cursor with cursors { name }`;
    for (const cursor of [null, (await app.query(code, { cursor: null })).next]) {
      const plan = await planOf(app, code, { cursor });
      expect(plan).toMatch(/INDEX by_at \(at[<>]/);
      expect(
        plan.match(/^ *(SCAN|SEARCH).*/gm)?.filter((step) => /USING/.test(step) && !/SEARCH.*by_at/.test(step)),
      ).toEqual([]);
    }
  });
});

onlyOn(['mysql', 'mariadb'], 'only they have one').describe('a zero date', () => {
  const seen: SeenUpdate[] = [];
  // Only MariaDB's default mode allows a zero in a part of a date.
  const DAY = byEngine('2024-01-02', { mariadb: '2024-01-00' });
  const MAY = '2024-05-01T00:00:00.000Z';
  const app = useApp(
    lotSetup(
      {
        due: p.datetime(),
        day: p.date(),
        sent: p.datetime().nullable().index('by_sent'),
        stamp: p.datetime().columnType('timestamp').nullable(),
      },
      {
        seen,
        seed: `set sql_mode = 'ANSI_QUOTES'; insert into lot (id, due, day, sent, stamp) values (1, '2024-05-01', '2024-05-01', '2024-05-01', '2024-05-01'),
          (2, 0, 0, 0, 0), (3, 0, 0, null, null), (4, '2024-01-01', '${DAY}', 0, 0)`,
      },
    ),
  );

  it('is read as null', async () => {
    expect(await app.query('Lot @id == 2 { * }')).toMatchObject({ due: null, day: null, sent: null, stamp: null });
    expect(await valuesOf(app, 'year(sent)')).toEqual([2024, null, null, null]);
    expect(await valuesOf(app, 'coalesce(sent, due)')).toEqual([MAY, null, null, '2024-01-01T00:00:00.000Z']);
    expect(await valuesOf(app, 'min(Lot.sent)')).toContain(MAY);
    expect(await app.query('Lot group sent { sent, n: count(), first: min(due), dated: count(due) }')).toEqual([
      { sent: MAY, n: 1, first: MAY, dated: 1 },
      { sent: null, n: 3, first: '2024-01-01T00:00:00.000Z', dated: 1 },
    ]);
  });

  it.each<[string, number[]]>([
    ['sent == null', [2, 3, 4]],
    ['stamp == null', [2, 3, 4]],
    ['day == null', [2, 3]],
    ['due != null', [1, 4]],
    ['sent < now()', [1]],
    ['day <= #2024-05-01', [1, 4]],
    ['not (due < now())', [2, 3]],
    ['sent == due', [1, 2, 3]],
    ['due == day', [1, 2, 3]],
    ['sent in [#2024-05-01, null]', [1, 2, 3, 4]],
    ['?where', [2, 3]],
  ])('is null to the filter %s', async (filter, ids) => {
    expect(await idsOf(app, `| ${filter} |`, { where: { due: null } })).toEqual(ids);
  });

  it.each<[string, number[]]>([
    ['due', [2, 3, 4, 1]],
    ['day', [2, 3, 4, 1]],
    ['day desc', [1, 4, 2, 3]],
    ['sent', [2, 4, 1, 3]],
    ['stamp', [2, 4, 1, 3]],
  ])('sorts before every date: %s', async (sort, ids) => {
    expect(await ordersOf(app, sort)).toEqual(everyWay(ids));
  });

  it('stays through writes of its row, until it is replaced', async () => {
    const stored = () => app.sql('select due, day, sent, stamp from lot order by id');
    const before = await stored();
    await app.update('Lot @id == 2 { name: "z" }');
    expect(seen).toMatchObject([{ changed: ['name'], entity: { due: null, sent: null } }]);
    expect(await writeEachWay(app)).toEqual([5, 6, 5, 5]);
    expect(await stored()).toEqual(before);
    expect(await app.update('Lot @id == 2 { due: ?at } returning { due }', { at: MAY })).toMatchObject({ due: MAY });
    expect(await app.delete('Lot | due == null |')).toEqual({ count: 1 });
  });

  it.each([
    '| sent == null |',
    '| sent < #2024-06-01 |',
    '| sent == #2024-05-01 |',
    'sort sent desc nulls last, @id desc limit 2',
  ])('leaves %s to the index', async (clauses) => {
    await app.sql(`insert into lot (id, due, day, sent) select n + 9, now(), now(), now() + interval n day from ${numbers(500)};
        analyze table lot`);
    expect(await planOf(app, `Lot ${clauses} { name }`)).toMatch(/"key": "by_sent"/);
  });
});

onlyOn(['mysql', 'mariadb'], 'only they have one').it('a version that is a zero date is raised', async () => {
  const seed = `set sql_mode = 'ANSI_QUOTES'; insert into lot (version) values (0), (0), ('2024-05-01')`;
  const app = await startApp(lotSetup({ version: p.datetime().version() }, { seed }));
  await app.update('Lot @id == 1 { name: "b" }');
  await app.update('Lot | @id > 1 | { name: "b" }');
  expect(await idsOf(app, '| version > #2025-01-01 |')).toEqual([1, 2, 3]);
});
