import { describe, expect, it } from '@jest/globals';
import { byEngine, useApp } from '../support/index.js';
import { codeOf, column, count, faultsOf, rows } from './results.js';
import { shopSetup } from './shop.js';

const app = useApp(shopSetup());
const stocks = () => column(app, 'select stock from ware order by id');

describe('update and delete', () => {
  it('answer with the id of a target, and the count of a filter', async () => {
    expect(await app.update('Ware @id == "2" { stock: 1 }')).toEqual({ '@id': 2 });
    expect(await app.update('Ware | stock > 0 | { stock: stock * 2 }')).toEqual({ count: 2 });
    expect(await app.delete('Ware | stock > 99 |')).toEqual({ count: 0 });
    expect(await stocks()).toEqual([20, 2, 0]);
  });

  it('take a global id as their target', async () => {
    const { '@gid': gid } = await app.query('Ware @id == 3 { @gid }');
    expect(await app.delete('Ware @gid == ?gid', { gid })).toEqual({ '@id': 3 });
    expect(await codeOf(app.fails.delete('Ware @gid == ?gid', { gid }))).toBe('NOT_FOUND');
  });

  it('test a precondition, and tell its failure from a missing row', async () => {
    expect(await codeOf(app.fails.delete('Ware @id == 3 | stock > 0 |'))).toBe('CONFLICT');
    expect(await codeOf(app.fails.delete('Ware @id == 9 | stock > 0 |'))).toBe('NOT_FOUND');
    expect(await app.delete('Ware @id == 3 | stock == 0 |')).toEqual({ '@id': 3 });
  });

  it.each([
    'update Ware { stock: 1 }',
    'delete Ware',
    'update Ware @id == 1 [{ stock: 1 }]',
    'update Ware @id == 1 { stock: 1, stock: 2 }',
    'create Ware { sku: blurb }',
  ])('refuse %s', async (code) => {
    expect(await codeOf(app.fails.run(code))).toBe('INVALID_QUERY');
  });

  it('let one row take the unique value that another gives up', async () => {
    await app.update('Ware | @id <= 2 | { sku: if(sku == "tea", "chai", "tea") }');
    expect(await column(app, 'select sku from ware order by id')).toEqual(['chai', 'tea', 'oil']);
  });

  it('let a patch repeat the key but not change it', async () => {
    await app.update('Ware @id == 1 { @id: 1, id: 1, stock: 3 }');
    expect(await faultsOf(app.fails.update('Ware @id == 1 { @id: 2 }'))).toEqual(['@id']);
    expect(await faultsOf(app.fails.create('Ware { @id: 50, sku: "x" }'))).toEqual(['@id']);
    expect(await stocks()).toEqual([3, 5, 0]);
  });
});

describe('expressions', () => {
  it('all read the row as it was', async () => {
    await app.update('Ware @id == 1 { stock: stock - ?n, price: price * 1.075, blurb: concat(sku, " x", stock) }', {
      n: 4,
    });
    expect(await rows(app, 'select stock, price, blurb from ware where id = 1')).toEqual([
      [6, byEngine<unknown>('4.30', { sqlite: 4.3 }), 'tea x10'],
    ]);
  });

  it('meet the same checks as literals', async () => {
    expect(await faultsOf(app.fails.update('Item | true | { amount: amount - 1 }'))).toEqual(['amount']);
    expect(await faultsOf(app.fails.update('Ware @id == 1 { stock: stock / 0, price: price * 9999 }'))).toEqual([
      'price',
      'stock',
    ]);
    expect(await faultsOf(app.fails.update('Buyer @id == 2 { card: { holder: "x", points: points + 1 } }'))).toEqual([
      'card.points',
    ]);
  });

  it('never come from an argument', async () => {
    await app.update('Ware @id == 1 { blurb: ?text }', { text: 'stock + 1' });
    expect(await column(app, 'select blurb from ware where id = 1')).toEqual(['stock + 1']);
  });
});

describe('upsert', () => {
  it('updates and creates, in the order of the list', async () => {
    const result = await app.upsert('Ware by sku [{ sku: "rye", stock: 7 }, { sku: "jam", stock: 8 }]');
    expect([result, await stocks()]).toEqual([
      [{ '@id': 4 }, { '@id': 2 }],
      [10, 8, 0, 7],
    ]);
  });

  it('finds a detail by its owner and a field', async () => {
    await app.upsert('Item by @parent, place [{ @parent: 1, place: 2, amount: 5 }, { @parent: 2, place: 2, ware: 1 }]');
    expect(await rows(app, 'select basket_id, amount from item where place = 2 order by id')).toEqual([
      [1, 5],
      [2, 1],
    ]);
    expect(await column(app, 'select version from basket order by id')).toEqual([2, 2]);
  });

  it('needs a unique key, and each item needs its own value of it', async () => {
    expect(await app.fails.upsert('Ware by stock { stock: 1 }')).toMatchObject({
      errorCode: 'INVALID_QUERY',
      hint: expect.stringContaining('"sku"'),
    });
    expect(await faultsOf(app.fails.upsert('Ware by sku [{ stock: 1 }, { sku: "a" }, { sku: "a" }]'))).toEqual([
      '[0].sku',
      '[2]',
    ]);
  });

  it('asks for required fields only of the rows that it creates', async () => {
    const code = 'Item by basket, place [{ basket: 1, place: 1 }, { basket: 1, place: 9 }]';
    expect(await faultsOf(app.fails.upsert(code))).toEqual(['[1].ware']);
  });
});

describe('returning', () => {
  it('reads after the write, and keeps the order of a list', async () => {
    const result = await app.upsert(
      'Ware by sku [{ sku: "rye" }, { sku: "tea", stock: 1 }] returning { stock, labels }',
    );
    expect(result).toEqual([
      { '@id': 4, stock: 0, labels: [] },
      { '@id': 1, stock: 1, labels: [1, 2] },
    ]);
  });

  it('gives the rows that the filter matched, though they match no longer', async () => {
    const result = await app.update('Ware | stock > 0 | { stock: 0 } returning { (asc 1) sku }');
    expect(result).toEqual([
      { '@id': 2, sku: 'jam' },
      { '@id': 1, sku: 'tea' },
    ]);
  });

  it('reads before a delete', async () => {
    expect(await app.delete('Item @id == 1 returning { remarks { words } }')).toEqual({
      '@id': 1,
      remarks: [{ '@id': 1, words: 'loose leaf' }],
    });
    expect(await app.delete('Item | amount > 99 | returning { amount }')).toEqual([]);
  });
});

describe('a script', () => {
  it('binds the id or ids of each write', async () => {
    const results = await app.run(`
      made = create Label [{}, {}]
      empty = update Ware | stock == 0 | { labels: ?made }
      one = upsert Ware by sku { sku: "tea" }
      update Ware @id == ?one { labels: @add ?made }
      query Ware | @id in ?empty or @id == ?one | { labels }`);
    expect(results[4]).toEqual([
      { '@id': 1, labels: [1, 2, 4, 5] },
      { '@id': 3, labels: [4, 5] },
    ]);
  });

  it('writes one row again and again', async () => {
    await app.run(`b = create Basket { title: "a", buyer: 1, items: [{ place: 1, ware: 1 }] }
      update Basket @id == ?b { title: "b", items: [] } update Basket @id == ?b | version == 2 | { title: "a" }`);
    expect(await rows(app, 'select title, version from basket where id = 3')).toEqual([['a', 3]]);
  });

  it('is undone whole, and names the statement that failed', async () => {
    const refusal = await app.fails.run('delete Basket @id == 1 create Ware { sku: "tea" }');
    expect([refusal.errorCode, refusal.statement, await count(app, 'item')]).toEqual(['CONFLICT', 1, 3]);
  });
});
