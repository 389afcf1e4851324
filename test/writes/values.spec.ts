import { inspect } from 'node:util';
import { describe, expect, it } from '@jest/globals';
import { byEngine, onlyOn, useApp } from '../support/index.js';
import { codeOf, column, count, faultsOf, rows } from './results.js';
import { shopSetup, Ware } from './shop.js';

const app = useApp(shopSetup());

describe('text', () => {
  const awkward = [
    '?',
    '??',
    'a\\?b',
    "it's ?",
    '\\',
    "\\'; --",
    '$1 $& $$',
    '"',
    '{a,b}',
    'NULL',
    '[::alias::]',
    ' ',
    '',
    '😀\n',
  ];

  it('survives single and batched inserts and updates, in columns, arrays and JSON', async () => {
    const dataFor = (text: string) => ({ blurb: text, aliases: [text, '?'], facts: { [text]: [text] } });
    const stored = async () => {
      const wares = await app.em().find(Ware, { id: { $gt: 3 } }, { orderBy: { id: 'asc' } });
      return wares.map(({ blurb, aliases, facts }) => ({ blurb, aliases, facts }));
    };
    await app.create('Ware ?all', { all: awkward.map((text) => ({ sku: text, ...dataFor(text) })) });
    expect(await stored()).toEqual(awkward.map(dataFor));

    const reversed = awkward.toReversed();
    await app.upsert('Ware by sku ?all', { all: awkward.map((sku, index) => ({ sku, ...dataFor(reversed[index]!) })) });
    expect(await stored()).toEqual(reversed.map(dataFor));

    for (const text of awkward) await app.update('Ware | sku == ?text | ?data', { text, data: dataFor(text) });
    expect(await stored()).toEqual(awkward.map(dataFor));
  });
});

describe('JSON', () => {
  const WHOLE = { sorted: true, depth: null };
  const FACTS_TEXT = byEngine('cast(facts as text)', { mysql: 'cast(facts as char)' });

  it.each([
    [{ $ne: null }],
    [{ $in: [1], $or: [] }],
    [{ sql: 'now()', params: [], __raw: true }],
    [{ id: 1, __entity: true, __helper: {}, __meta: {} }],
    [{ toJSON: 1, constructor: { name: 'x' } }],
    [JSON.parse('{ "__proto__": { "a": 1 } }')],
    ['plain text'],
    ['{"looks":"like JSON"}'],
    ['12'],
    [[1, [2, null]]],
    [[]],
    [0],
    [false],
  ])('stores %j as data', async (facts) => {
    await app.run(
      'create Ware { sku: "new", facts: ?facts } update Ware | @id <= 2 | { facts: ?facts } update Ware @id == 3 { facts: ?facts }',
      { facts },
    );
    const texts = await column(app, `select ${FACTS_TEXT} from ware`);
    expect(texts.map((text) => inspect(JSON.parse(text as string), WHOLE))).toEqual(
      Array(4).fill(inspect(facts, WHOLE)),
    );
  });

  it('is replaced whole, and keeps every digit of a literal', async () => {
    await app.update('Ware @id == 1 { facts: { a: 1, b: { c: 2 } } }');
    await app.update('Ware @id == 1 { facts: { b: { d: 9007199254740993 }, e: ?e } }', { e: null });
    const [text] = await column(app, `select ${FACTS_TEXT} from ware where id = 1`);
    expect(String(text).replaceAll(' ', '')).toBe('{"b":{"d":9007199254740993},"e":null}');
  });
});

describe('faults', () => {
  it('come all at once, by path, and change nothing', async () => {
    const basket = {
      buyer: null,
      version: 7,
      wrap: {},
      items: [{ place: 'first', ware: 1 }, { amount: 0, ware: 1, remarks: [{ words: 5 }] }, 3],
    };
    expect(await faultsOf(app.fails.create('Basket ?basket', { basket }))).toEqual([
      'buyer',
      'items[0].place',
      'items[1].amount',
      'items[1].place',
      'items[1].remarks[0].words',
      'items[2]',
      'title',
      'version',
      'wrap.paper',
    ]);
    expect(await count(app, 'basket')).toBe(2);
  });

  it('follow the sizes of the columns', async () => {
    expect(await faultsOf(app.fails.create('Buyer [{ name: "ok" }, { name: "thirteen long" }]'))).toEqual(['[1].name']);
    expect(await faultsOf(app.fails.create('Ware { sku: "x", price: 10000, stock: 2147483648 }'))).toEqual(
      byEngine(['price', 'stock'], { sqlite: ['price'] }),
    );
  });

  it('are found though no row matches', async () => {
    expect(await faultsOf(app.fails.update('Item | false | { amount: 0, place: null }'))).toEqual(['amount', 'place']);
  });

  it.each([
    [null],
    [5],
    ['text'],
    [[[]]],
    [[null]],
    [{ sku: { $ne: 1 } }],
    [{ sku: ['a'] }],
    [{ sku: 'x', shelf: { $gt: 0 } }],
    [{ sku: 'x', labels: null }],
    [{ sku: 'x', labels: [null] }],
  ])('include data like %j', async (data) => {
    expect(await codeOf(app.fails.create('Ware ?data', { data }))).toBe('INVALID_VALUE');
  });

  it.each(['skus', '__proto__', 'constructor', '@gid', '@parent'])(
    'do not include a key like %s, which is an unknown name',
    async (key) => {
      const data = JSON.parse(`{ "sku": "x", "${key}": {} }`);
      expect(await codeOf(app.fails.create('Ware ?data', { data }))).toBe('UNKNOWN_NAME');
    },
  );

  it('give a hint for a near miss inside an argument', async () => {
    const refusal = await app.fails.update('Basket @id == 1 ?patch', { patch: { items: { '@add': { amont: 1 } } } });
    expect(refusal.hint).toContain('amount');
  });

  it('never take a missing argument for an omitted field', async () => {
    expect(await codeOf(app.fails.update('Ware @id == 1 { blurb: ?text }', {}))).toBe('MISSING_ARGUMENT');
  });
});

describe("the database's constraints", () => {
  it('name the fields of a unique key', async () => {
    const { errorCode, message } = await app.fails.update('Item @id == 2 { place: 1 }');
    expect([errorCode, message]).toEqual(['CONFLICT', 'Another Item has the same "basket" and "place".']);
  });

  it('name the field of a check, but not the check', async () => {
    const refusal = await app.fails.update('Ware @id == 3 { stock: stock - 1 }');
    expect(refusal).toMatchObject({ errorCode: 'INVALID_VALUE', issues: [{ path: 'stock' }] });
    expect(JSON.stringify(refusal)).not.toContain('oversold');
    expect(await rows(app, 'select stock from ware where id = 3')).toEqual([[0]]);
  });

  onlyOn('postgresql', 'alters a column in its syntax').it('name a field that only the table requires', async () => {
    await app.sql(`update ware set blurb = ''; alter table ware alter blurb set not null`);
    const faults = await faultsOf(app.fails.create('Ware { sku: "x" }'));
    await app.sql('alter table ware alter blurb drop not null');
    expect(faults).toEqual(['blurb']);
  });
});
