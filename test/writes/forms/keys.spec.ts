import { randomUUID } from 'node:crypto';
import { describe, expect, it } from '@jest/globals';
import { p } from '@mikro-orm/core';
import { getInstruction } from 'fatcoach';
import { LINKED, mark, serve, table } from '../../access/define.js';
import { byEngine, onlyOn, type Json } from '../../support/index.js';
import { rows, serveBoards } from './board.js';

const ids = (...all: unknown[]) => all.map((id) => ({ '@id': id }));

describe('a link by a unique key', () => {
  async function serveCities(access: Json = {}, options: Json = {}) {
    const Country = table('Country', { code: p.string().unique(), open: p.boolean() });
    const City = table(
      'City',
      { name: p.string(), country: () => p.manyToOne(Country) },
      { uniques: [{ properties: ['country', 'name'] }] },
    );
    const Trip = table('Trip', { to: () => p.manyToOne(City) });
    return serve([mark(Country, { code: { access } }), mark(City, { country: LINKED }), mark(Trip, { to: LINKED })], {
      options,
      seed: `insert into country (code, open) values ('PT', true), ('NO', false)`,
    });
  }

  it('takes one look-up for a whole list, and may have a link in it', async () => {
    const app = await serveCities();
    const cities = Array.from({ length: 50 }, (_, index) => ({
      name: `c${index}`,
      country: { code: index % 2 ? 'NO' : 'PT' },
    }));
    app.takeSql();
    await app.create('City ?cities', { cities });
    expect(app.takeSql().filter((sql) => /from .country/.test(sql))).toHaveLength(1);
    await app.create('Trip { to: { name: ?name, country: 2 } }', { name: 'c3' });
    expect(await rows(app, 'select to_id from trip')).toEqual([[4]]);
  });

  it('adds and removes links, and one that is not there is not removed', async () => {
    const app = await serveBoards();
    await app.update('Board @id == 1 { labels: @add { name: "urgent" } @del [{ name: "bug" }, { name: "none" }] }');
    expect(await rows(app, 'select label_id from board_labels order by 1')).toEqual([[2], [3]]);
    await app.update('Board @id == 1 ?form', { form: { labels: [{ name: 'idea' }, 3] } });
    expect(await rows(app, 'select lock_version from board order by id')).toEqual([[2], [1]]);
  });

  it.each<[Json, string]>([
    [{ code: 'XX' }, 'NOT_FOUND'],
    [{ code: 'NO' }, 'NOT_FOUND'],
    [{ code: null }, 'INVALID_VALUE'],
    [{ code: 'PT', open: true }, 'INVALID_VALUE'],
    [{ nothing: 1 }, 'INVALID_VALUE'],
  ])('refuses %j under a mask', async (country, errorCode) => {
    const app = await serveCities({ read: 'open' });
    expect(await app.fails.create('City ?city', { city: { name: 'x', country } })).toMatchObject({ errorCode });
  });

  it('is forbidden by a closed field, and by a guard on the read', async () => {
    const canActivate = (context: Json) => !getInstruction(context).fields.includes('code');
    for (const app of [
      await serveCities({ read: false }),
      await serveCities({}, { instructionGuards: [{ canActivate }] }),
    ])
      expect((await app.fails.create('City { name: "x", country: { code: "PT" } }')).errorCode).toBe('FORBIDDEN');
  });

  it("follows the column's collation, as a filter does", async () => {
    const type = byEngine('varchar(9) collate utf8mb4_general_ci', {
      postgresql: 'citext',
      sqlite: 'text collate nocase',
    });
    const Unit = table('Unit', { code: p.string().columnType(type).unique() });
    const app = await serve([mark(Unit), mark(table('Line', { unit: () => p.manyToOne(Unit) }), { unit: LINKED })], {
      beforeTables: byEngine(undefined, { postgresql: 'create extension citext' }),
      seed: `insert into unit (code) values ('KG'), ('M')`,
    });
    for (const codes of [
      ['KG', 'kg'],
      ['m', 'KG'],
    ])
      await app.create('Line ?lines', { lines: codes.map((code) => ({ unit: { code } })) });
    expect(await rows(app, 'select unit_id from line order by id')).toEqual([[1], [1], [2], [1]]);
  });
});

describe('an upsert', () => {
  it('takes null as a part of its key', async () => {
    const properties = { item: p.string().nullable(), size: p.integer().nullable(), cents: p.integer() };
    const app = await serve([mark(table('Rate', properties, { uniques: [{ properties: ['item', 'size'] }] }))], {
      seed: `insert into rate (item, size, cents) values ('a', null, 0), ('a', 1, 0), (null, 1, 0), ('b', null, 0), ('b', null, 0)`,
    });
    const send = (...keys: Json[]) =>
      ['Rate by item, size ?rows', { rows: keys.map(([item, size]) => ({ item, size, cents: 1 })) }] as const;
    expect(await app.upsert(...send([null, 1], ['c', null], ['a', null], ['a', 1]))).toEqual(ids(3, 6, 1, 2));
    expect(await app.fails.upsert(...send(['a', 1], ['b', null]))).toMatchObject({
      errorCode: 'CONFLICT',
      issues: [{ path: '[1]' }],
    });
    expect((await app.fails.upsert(...send([null, null]))).errorCode).toBe('INVALID_VALUE');
  });

  onlyOn(['postgresql', 'sqlite', 'mysql'], 'MariaDB has no partial index').it.each([{ gone: false }, 'not gone'])(
    'finds the row that a partial index covers: %j',
    async (where) => {
      const properties = { name: p.string(), hits: p.integer(), gone: p.boolean().default(false) };
      const app = await serve([mark(table('Handle', properties, { uniques: [{ properties: ['name'], where }] }))], {
        seed: `insert into handle (name, hits, gone) values ('a', 0, true), ('a', 0, false), ('b', 0, true)`,
      });
      expect(await app.upsert('Handle by name [{ name: "a", hits: 1 }, { name: "b", hits: 1 }]')).toEqual(ids(2, 4));
    },
  );

  it.each(['owner, slug', 'owner, title', 'title'])('finds its row by a key with derived parts: %s', async (by) => {
    const Page = table(
      'Page',
      { owner: p.string(), title: p.string(), slug: p.string(), text: p.string() },
      { uniques: [{ properties: ['owner', 'slug'] }, { properties: ['owner', 'title'] }] },
    );
    const derived = {
      owner: { derive: { from: (_: Json, { user }: Json) => user } },
      slug: { derive: { from: ({ title }: Json) => title.replace(' ', '-') } },
    };
    const app = await serve([mark(Page, derived)]);
    for (const [user, text] of ['a1', 'b2', 'a3'])
      await app.as({ user }).upsert(`Page by ${by} { title: "my page", text: ?text }`, { text });
    expect(await rows(app, 'select owner, slug, text from page order by id')).toEqual([
      ['a', 'my-page', '3'],
      ['b', 'my-page', '2'],
    ]);
    expect((await app.fails.upsert(`Page by ${by} { text: "x" }`)).errorCode).toBe('INVALID_VALUE');
  });

  it('leaves a hidden derived link out of `by`, and out of its errors', async () => {
    const Shop = table('Shop', {});
    const Item = table(
      'Item',
      { shop: () => p.manyToOne(Shop).hidden(), sku: p.string() },
      { uniques: [{ properties: ['shop', 'sku'] }] },
    );
    const app = await serve([mark(Item, { shop: { derive: { from: (_: Json, { shop }: Json) => shop } } })], {
      unmarked: [Shop],
      seed: 'insert into shop (id) values (1), (2)',
    });
    const found = [];
    for (const shop of [1, 2, 1]) found.push(await app.as({ shop }).upsert('Item by sku { sku: "a" }'));
    expect(found).toEqual(ids(1, 2, 1));
    expect(
      JSON.stringify(await app.as({ shop: 1 }).fails.upsert('Item by sku [{ sku: "a" }, { sku: "a" }]')),
    ).not.toContain('shop');
  });

  it('creates the items that lack a generated key, and no others', async () => {
    const id = p
      .uuid()
      .primary()
      .onCreate(() => randomUUID());
    const app = await serve([mark(table('Memo', { id, code: p.string().unique().default('x') }, { keyed: true }))]);
    const [first] = await app.upsert('Memo by @id [{ code: "a" }, { code: "b" }]');
    await app.upsert('Memo by @id ?rows', { rows: [{ ...first, code: 'c' }, { code: 'd' }] });
    expect(await rows(app, 'select code from memo order by code')).toEqual([['b'], ['c'], ['d']]);
    expect((await app.fails.upsert('Memo by code {}')).errorCode).toBe('INVALID_VALUE');
  });
});
