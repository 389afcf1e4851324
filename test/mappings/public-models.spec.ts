import { describe, expect, it } from '@jest/globals';
import { EntitySchema, p } from '@mikro-orm/core';
import { LINKED, mark, markDetail, OWNED, serve, table } from '../access/define.js';
import { byEngine, onlyOn, type Json } from '../support/index.js';
import { column } from '../writes/results.js';

/* Shapes that the models of public apps have. */

const postgres = onlyOn('postgresql', "these are PostgreSQL's tables and types");

describe('a virtual entity', () => {
  const quoted = (name: string) => byEngine(`"${name}"`, { mysql: `\`${name}\`` });
  const SQL = `select shelf_name, max(page_count) as ${quoted('mostPages')}, min(id) as ${quoted('firstBook')} from book group by shelf_name`;

  it.each([
    ['text', SQL],
    ['callback', () => SQL],
  ])('whose %s names some columns after their properties reads as in em.find', async (_, expression) => {
    const Book = table('Book', { shelfName: p.string(), pageCount: p.integer() });
    const properties = { shelfName: p.string(), mostPages: p.integer(), firstBook: () => p.manyToOne(Book) };
    const ShelfSummary = table('ShelfSummary', properties, { keyed: true, expression });
    const app = await serve([mark(Book), mark(ShelfSummary, { firstBook: LINKED })], {
      seed: `insert into book (shelf_name, page_count) values ('a', 4), ('a', 9), ('b', 2)`,
    });
    const found: Json[] = await app.em().find(ShelfSummary, {}, { orderBy: { shelfName: 'asc' } });
    expect(found.map(({ mostPages, firstBook }) => [mostPages, firstBook.id])).toEqual([
      [9, 1],
      [2, 3],
    ]);
    for (let run = 0; run < 2; run++) {
      expect(
        await app.query('ShelfSummary | mostPages > 2 | sort mostPages { shelfName, mostPages, firstBook.pageCount }'),
      ).toEqual([{ shelfName: 'a', mostPages: 9, firstBook: { '@id': 1, pageCount: 4 } }]);
    }
  });
});

it('a virtual entity may give a number for a boolean', async () => {
  const Flag = table('Flag', { raised: p.boolean() }, { keyed: true, expression: 'select 1 as raised' });
  const [{ raised }] = await (await serve([mark(Flag)])).query('Flag { raised }');
  expect(raised).toBe(byEngine<unknown>(true, { postgresql: 1 }));
});

it('a base that the discriminatorMap leaves out is abstract', async () => {
  class Pet {}
  class Cat extends Pet {}
  const properties = {
    id: { type: 'integer', primary: true },
    name: { type: 'string' },
    kind: { type: 'string' },
  } as const;
  const base = new EntitySchema<Json>({
    class: Pet,
    discriminatorColumn: 'kind',
    discriminatorMap: { cat: 'Cat' },
    properties,
  });
  const app = await serve([mark(base)], { unmarked: [new EntitySchema<Json>({ class: Cat, extends: Pet })] });
  await app.create('Pet { @type: "Cat", name: "a" }');
  expect(await app.fails.create('Pet { name: "b" }')).toMatchObject({
    statusCode: 400,
    hint: expect.stringContaining('@type'),
  });
  expect(await column(app, 'select name from pet')).toEqual(['a']);
  expect(await app.query('Pet { @type }')).toEqual([{ '@id': 1, '@type': 'Cat' }]);
});

it('a constructor that throws for want of a parameter has only that called required', async () => {
  class Badge {
    slug: string;
    constructor(readonly title: string) {
      this.slug = title.toLowerCase();
    }
  }
  const properties = {
    id: { type: 'integer', primary: true },
    title: { type: 'string' },
    slug: { type: 'string' },
  } as const;
  const app = await serve([mark(new EntitySchema<Json>({ class: Badge, constructorParams: ['title'], properties }))]);
  const { issues } = await app.fails.create('Badge [{ title: "A" }, {}, { title: "C" }]');
  expect(issues?.map(({ path }) => path)).toEqual(['[1].title']);
  expect(await column(app, 'select id from badge')).toEqual([]);
});

it('the schema document requires the way to an owner that holds the key', async () => {
  const Lid = table('Lid', { jar: () => p.oneToOne(Jar).mappedBy('lid') });
  const Jar: Json = table('Jar', { lid: () => p.oneToOne(Lid).owner().inversedBy('jar').nullable() });
  const { all } = (await (await serve([mark(Jar, { lid: OWNED }), markDetail(Lid)])).get('schema')).body.result;
  expect([all.Lid.refs.jar.optional, all.Jar.refs.lid.optional]).toEqual([undefined, true]);
});

it('no test of text sees the padding of a char column', async () => {
  const app = await serve([mark(table('Gate', { code: p.character().length(6) }))], {
    seed: `insert into gate (code) values ('east')`,
  });
  const tests = [
    'code == "east"',
    'length(code) == 4',
    'endsWith(code, "st")',
    'code like "%st"',
    'code ilike "EAST"',
    'startsWith(code, "ea")',
    'not startsWith(code, "east ")',
    'not contains(code, " ")',
    'not icontains(code, "T ")',
  ];
  const [row] = await app.query(`Gate { ${tests.map((test, index) => `t${index}: ${test}`)} }`);
  expect(tests.filter((_, index) => !row[`t${index}`])).toEqual([]);
});

postgres.it('a partitioned table names the fields of its broken constraints', async () => {
  const Event = table(
    'Event',
    { rank: p.integer(), title: p.string().nullable() },
    { checks: [{ name: 'positive', expression: 'rank > 0' }] },
  );
  const app = await serve([mark(Event)], {
    seed: `drop table event;
      create table event (id serial, rank int constraint positive check (rank > 0), title text not null, primary key (id, rank), unique (rank)) partition by hash (rank);
      create table event_0 partition of event for values with (modulus 1, remainder 0);
      insert into event (rank, title) values (1, 'a')`,
  });
  const errors = [];
  for (const data of ['rank: 0, title: "b"', 'rank: 2', 'rank: 1, title: "b"'])
    errors.push(await app.fails.create(`Event { ${data} }`));
  expect(errors).toMatchObject([
    { issues: [{ path: 'rank' }] },
    { issues: [{ path: 'title' }] },
    { message: 'Another Event has the same "rank".' },
  ]);
  expect(await column(app, 'select title from event')).toEqual(['a']);
});

postgres.it('upserts that race for a deferred unique key both succeed', async () => {
  const inserted = Promise.withResolvers<void>();
  let count = 0;
  const afterCreate = [() => (++count >= 2 ? inserted.resolve() : inserted.promise)];
  const Tag = table(
    'Tag',
    { name: p.string() },
    { uniques: [{ properties: ['name'], deferMode: 'deferred' }], hooks: { afterCreate } },
  );
  const app = await serve([mark(Tag)]);
  const [first, second] = await Promise.all([1, 2].map(() => app.upsert('Tag by name { name: "a" }')));
  expect([first, await column(app, 'select id from tag')]).toEqual([second, [first['@id']]]);
});

postgres.it('a string inside JSON is a date, a time or a uuid only where it is a valid one', async () => {
  const properties = { at: p.datetime(), day: p.date(), time: p.time(), code: p.uuid() };
  const Slot = table('Slot', properties, { embeddable: true });
  const app = await serve([mark(table('Plan', { slot: () => p.embedded(Slot).object() }))], { unmarked: [Slot] });
  const cases = {
    at: [
      ['2024-02-29T23:59:59.999Z', '2000-02-29 10:00+05:45', '2024-12-31', 'infinity'],
      [
        '2023-02-29T00:00:00Z',
        '1900-02-29',
        '2024-04-31',
        '2024-01-01T25:00',
        '2024-01-01T10:00+16',
        '0000-01-01',
        'now',
        '',
      ],
    ],
    day: [
      ['2024-01-31', '2024-01-31T10:00:00Z'],
      ['2024-13-01', '2024-00-10', 'today'],
    ],
    time: [
      ['23:59:59.5', '24:00'],
      ['24:01', '10:60', 'noon'],
    ],
    code: [['0b0e7a52-6d3c-4c1e-9a55-2f6d1f0c8e11'], ['0b0e7a52', 'zb0e7a52-6d3c-4c1e-9a55-2f6d1f0c8e11']],
  };
  for (const [name, [valid, invalid]] of Object.entries(cases)) {
    await app.sql('delete from plan');
    for (const text of [...valid, ...invalid]) await app.sql('insert into plan (slot) values ($1)', [{ [name]: text }]);
    const rows = await app.query(`Plan { parsed: slot.${name} != null }`);
    expect([name, rows.map(({ parsed }) => parsed)]).toEqual([
      name,
      [...valid.map(() => true), ...invalid.map(() => false)],
    ]);
  }
});
