import { expect } from '@jest/globals';
import { defineEntity, p } from '@mikro-orm/core';
import { defineMarks } from 'fatcoach';
import { onlyOn, startApp, useApp } from '../support/index.js';
import { everyWay, idsOf, lotSetup, ordersOf, type SeenUpdate, valuesOf, writeEachWay } from './odd-values.js';

const { describe, it } = onlyOn('postgresql', 'only PostgreSQL stores these');

const NOON = '2024-05-01T12:00:00.000Z';
const Term = defineEntity({
  name: 'Term',
  embeddable: true,
  properties: { ends: p.datetime(), note: p.string().nullable() },
});

describe.each([
  ['UTC', {}],
  ['local time', { forceUtcTimezone: false }],
])('an infinite date, where MikroORM writes %s,', (_, orm) => {
  const seen: SeenUpdate[] = [];
  const app = useApp(
    lotSetup(
      {
        until: p.datetime().defaultRaw(`'infinity'`),
        day: p.date().nullable(),
        marks: p.array().columnType('timestamptz[]').nullable(),
        inline: () => p.embedded(Term).nullable(),
        boxed: () => p.embedded(Term).object().nullable(),
      },
      {
        orm,
        seen,
        seed: `insert into lot (until, day, marks, inline_ends, boxed) values
          ('infinity', 'infinity', '{infinity,-infinity}', 'infinity', '{"ends":"-infinity"}'),
          ('${NOON}', '2024-05-01', null, null, null), ('-infinity', '-infinity', null, null, null), ('infinity', null, null, null, null)`,
      },
    ),
  );
  const FIRST = {
    until: 'infinity',
    day: 'infinity',
    marks: ['infinity', '-infinity'],
    inline: { ends: 'infinity' },
    boxed: { ends: '-infinity' },
  };

  it('is read as a word', async () => {
    expect(await app.query('Lot @id == 1 { * }')).toMatchObject(FIRST);
    expect(await valuesOf(app, 'until + #P1D')).toEqual([
      'infinity',
      '2024-05-02T12:00:00.000Z',
      '-infinity',
      'infinity',
    ]);
    expect(await valuesOf(app, 'concat(day, "/", until)')).toEqual([
      'infinity/infinity',
      `2024-05-01/${NOON}`,
      '-infinity/-infinity',
      '/infinity',
    ]);
    expect(await valuesOf(app, '[year(until), month(until), day(day)]')).toEqual([
      [null, null, null],
      [2024, 5, 1],
      [null, null, null],
      [null, null, null],
    ]);
  });

  it.each<[string, number[]]>([
    ['until == "infinity"', [1, 4]],
    ['until != "infinity"', [2, 3]],
    ['until < "infinity"', [2, 3]],
    ['until <= "infinity"', [1, 2, 3, 4]],
    ['until > "infinity"', []],
    ['until > "-infinity"', [1, 2, 4]],
    ['until == ?never', [3]],
    ['until == coalesce(?never, until)', [3]],
    ['until > now()', [1, 4]],
    [`until in ["-infinity", "${NOON}"]`, [2, 3]],
    ['day in ?list', [1]],
    ['day == until', [1, 3]],
    ['?where', [1, 4]],
    ['contains(marks, "infinity")', [1]],
    ['inline.ends == "infinity" and boxed.ends == "-infinity"', [1]],
    ['year(until) == null', [1, 3, 4]],
  ])('is found by %s', async (filter, ids) => {
    const args = { never: '-infinity', list: ['infinity'], where: { until: { $gte: 'infinity' } } };
    expect(await idsOf(app, `| ${filter} |`, args)).toEqual(ids);
  });

  it('sorts and groups at the ends', async () => {
    expect(await ordersOf(app, 'until')).toEqual(everyWay([3, 2, 1, 4]));
    expect(await ordersOf(app, 'day desc')).toEqual(everyWay([4, 1, 2, 3]));
    expect(await ordersOf(app, 'year(until)')).toEqual(everyWay([2, 1, 3, 4]));
    expect(await app.query('Lot group until { until, n: count() }')).toEqual([
      { until: '-infinity', n: 1 },
      { until: NOON, n: 1 },
      { until: 'infinity', n: 2 },
    ]);
    expect(await valuesOf(app, '[min(Lot.until), max(Lot.until)]')).toContainEqual(['-infinity', 'infinity']);
  });

  it('stays through writes of its row, and is no change to subscribers', async () => {
    seen.length = 0;
    await app.update('Lot | @id in [1, 3] | { name: "z" }');
    expect(seen.map(({ changed }) => changed)).toEqual([['name'], ['name']]);
    expect(seen.map(({ entity }) => entity.until > new Date())).toEqual([true, false]);
    expect(await writeEachWay(app)).toEqual([6, 5, 6, 5]);
    await app.update('Lot @id == 1 { inline: { note: "a" }, boxed: { note: "b" } }');
    expect(await app.query('Lot @id == 1 { * }')).toMatchObject(FIRST);
    expect(await app.delete('Lot | until == "infinity" |')).toEqual({ count: 2 });
  });

  it('is written, and sent back unchanged', async () => {
    expect(await app.create('Lot ?rows returning { * }', { rows: [FIRST, FIRST] })).toMatchObject([FIRST, FIRST]);
    expect(await app.update('Lot @id == 2 ?data returning { * }', { data: FIRST })).toMatchObject(FIRST);
    expect(await app.update('Lot @id == 1 ?data returning { * }', { data: FIRST })).toMatchObject({
      ...FIRST,
      version: 1,
    });
    await app.update('Lot | @id > 4 | { until: "-infinity" }');
    await app.update('Lot @id == 3 { until: ?at }', { at: NOON });
    await app.update('Lot @id == 4 { day: until + #P1D }');
    expect(await app.sql(`select id from lot where until = '-infinity' order by id`)).toEqual([{ id: 5 }, { id: 6 }]);
    expect(await app.query('Lot | @id in [3, 4] | { until, day }')).toMatchObject([
      { until: NOON },
      { day: 'infinity' },
    ]);
  });

  it('may be the default of a column', async () => {
    const [, lot] = await app.run(
      'lot = create Lot { bids: [{}] } update Lot | @id > 4 | { name: "z" } returning { until }',
    );
    expect(lot).toMatchObject([{ until: 'infinity' }]);
  });

  it("leaves the app's own MikroORM as it was", async () => {
    await Promise.all([1, 2, 3].map((id) => app.update('Lot @id == ?id { name: "z" }', { id })));
    expect(Object.keys(Object.getOwnPropertyDescriptors(app.orm.em.getPlatform()))).not.toContain('parseDate');
  });
});

it('an infinite datetime may be a part of a key', async () => {
  const properties = { item: p.integer().primary(), until: p.datetime().primary(), cents: p.integer() };
  const Price = defineEntity({ name: 'Price', properties });
  const app = await startApp({
    entities: [Price],
    options: { access: true, marks: [defineMarks(Price, { role: 'master' })] },
  });
  const rows = [NOON, 'infinity', '-infinity'].map((until) => ({ item: 1, until, cents: 1 }));
  expect(await app.create('Price ?rows', { rows })).toEqual(rows.map(({ until }) => ({ '@id': [1, until] })));
  await app.update('Price | true | { cents: 2 }');
  await app.update('Price @id == [1, "infinity"] { cents: 3 }');
  await app.delete('Price @id == [1, "-infinity"]');
  expect(await app.query('Price { cents }')).toEqual([
    { '@id': [1, NOON], cents: 2 },
    { '@id': [1, 'infinity'], cents: 3 },
  ]);
});

describe('a number that is not finite', () => {
  const seen: SeenUpdate[] = [];
  const app = useApp(
    lotSetup(
      { ratio: p.double(), plain: p.type('number').columnType('float8'), price: p.decimal().columnType('numeric') },
      {
        seen,
        options: { functions: { whole: { args: ['decimal'], returns: 'integer', sql: '$1::int' } } },
        seed: `insert into lot (ratio, plain, price) values ('NaN', 'NaN', 'NaN'), (1, 1, 1), ('-Infinity', 'Infinity', 'Infinity')`,
      },
    ),
  );

  it('is read as a word, and NaN sorts above every number', async () => {
    expect(await valuesOf(app, 'ratio')).toEqual(['NaN', 1, '-Infinity']);
    expect(await valuesOf(app, 'price')).toEqual(['NaN', '1', 'Infinity']);
    expect(await idsOf(app, '| ratio > 5 |')).toEqual([1]);
    expect(await ordersOf(app, 'ratio')).toEqual(everyWay([3, 2, 1]));
    expect(await ordersOf(app, 'price')).toEqual(everyWay([2, 3, 1]));
  });

  it('stays through writes of its row, and is no change to subscribers', async () => {
    await app.update('Lot @id == 1 { name: "z" }');
    expect(seen.map(({ changed }) => changed)).toEqual([['name']]);
    expect(await writeEachWay(app)).toEqual([6, 5, 5]);
    expect(await valuesOf(app, 'plain')).toEqual(['NaN', 1, 'Infinity']);
    expect(await app.update('Lot @id == 1 { ratio: 2 } returning { ratio, price }')).toMatchObject({
      ratio: 2,
      price: 'NaN',
    });
  });

  it('is out of range where a whole number is needed, also in a prepared statement', async () => {
    for (let run = 0; run < 4; run++) {
      expect((await app.fails.query('Lot { v: whole(price) }')).errorCode).toBe('INVALID_VALUE');
    }
  });
});

onlyOn(['sqlite', 'mysql', 'mariadb'], 'PostgreSQL has them').it('infinite dates are refused', async () => {
  const app = await startApp(lotSetup({ until: p.datetime(), day: p.date() }));
  const { issues } = await app.fails.create('Lot { until: "infinity", day: "-infinity" }');
  expect(issues?.map(({ path }) => path)).toEqual(['until', 'day']);
  for (const filter of ['until < "infinity"', 'until + #P1D < "infinity"', 'now() in ["infinity"]']) {
    expect((await app.fails.query(`Lot | ${filter} | { name }`)).errorCode).toBe('INVALID_VALUE');
  }
});
