import { describe, expect, it } from '@jest/globals';
import { onlyOn, useApp } from '../support/index.js';
import { column, count, rows } from './results.js';
import { shopSetup } from './shop.js';
import { whileLocked } from './while-locked.js';

const app = useApp(shopSetup());
const together = async (times: number, route: string, code: (index: number) => string): Promise<number[]> => {
  const answers = await Promise.all(
    Array.from({ length: times }, (_, index) => app.post(route, { code: code(index) })),
  );
  return answers.map(({ status }) => status).sort();
};

describe('racing requests', () => {
  it('lose no increment, of a master or through one', async () => {
    const codes = [
      'Item @id == 1 { amount: amount + 1 }',
      'Basket @id == 1 { items: @set { @id: 1, amount: amount + 1 } }',
    ];
    expect(await together(20, 'update', (index) => codes[index % 2]!)).toEqual(Array(20).fill(200));
    expect(
      await rows(app, 'select amount, version from item join basket b on b.id = basket_id where item.id = 1'),
    ).toEqual([[22, 21]]);
  });

  it('have one winner under one version', async () => {
    const code = (index: number) => `Basket @id == 2 | version == 1 | { items: @add { place: ${index + 5}, ware: 1 } }`;
    expect(await together(8, 'update', code)).toEqual([200, ...Array(7).fill(409)]);
    expect(await count(app, 'item where basket_id = 2')).toBe(2);
  });

  it('keep a precondition over details', async () => {
    const code = (index: number) =>
      `Basket @id == 2 | count(items) < 3 | { items: @add { place: ${index + 5}, ware: 1 } }`;
    expect(await together(8, 'update', code)).toEqual([200, 200, ...Array(6).fill(409)]);
  });

  it('all upsert the same new keys, in either order', async () => {
    const items = ['{ sku: "a" }', '{ sku: "b" }', '{ sku: "c" }'];
    const code = (index: number) => `Ware by sku [${(index % 2 ? items : items.toReversed()).join()}]`;
    expect(await together(6, 'upsert', code)).toEqual(Array(6).fill(200));
    expect(await count(app, 'ware')).toBe(6);
  });

  it('fill an owned reference once', async () => {
    expect(await together(6, 'create', () => 'Wrap { @parent: 2, paper: "x" }')).toEqual([200, ...Array(5).fill(409)]);
    expect(await count(app, 'wrap')).toBe(2);
  });

  it('add one link from both sides', async () => {
    const codes = ['Ware @id == 3 { labels: @add 3 }', 'Label @id == 3 { wares: @add 3 }'];
    expect(await together(4, 'update', (index) => codes[index % 2]!)).toEqual(Array(4).fill(200));
    expect(await count(app, 'ware_labels where ware_id = 3')).toBe(1);
  });
});

const rowLocks = onlyOn(['postgresql', 'mysql', 'mariadb'], 'SQLite locks the whole database');

rowLocks.describe('a write that waited for a lock', () => {
  it('matches its filter against what it then finds in other tables', async () => {
    const change =
      'update basket set version = 2 where id = 1; delete from remark; delete from item where basket_id = 1';
    expect(await whileLocked(app, change, () => app.update('Basket | some(items) | { title: "full" }'))).toEqual({
      count: 1,
    });
    expect(await column(app, 'select title from basket order by id')).toEqual(['weekly', 'full']);
  });

  it('follows a detail to its new owner', async () => {
    const change = 'update basket set title = title where id = 1; update item set basket_id = 2 where id = 2';
    await whileLocked(app, change, () => app.update('Item @id == 2 { amount: 4 }'));
    expect(await column(app, 'select version from basket order by id')).toEqual([1, 2]);
  });

  it('does not add a detail to an owner that has gone', async () => {
    const change = 'delete from remark; delete from item; delete from basket where id = 2';
    const refusal = await whileLocked(app, change, () => app.fails.create('Item { @parent: 2, place: 4, ware: 1 }'));
    expect(refusal.errorCode).toBe('NOT_FOUND');
  });

  it('does not upsert into a row whose key has changed', async () => {
    const change = `update ware set sku = 'chai' where id = 1`;
    expect(await whileLocked(app, change, () => app.upsert('Ware by sku { sku: "tea", stock: 1 }'))).toEqual({
      '@id': 4,
    });
  });

  it('reports a link whose target has gone', async () => {
    const refusal = await whileLocked(app, 'delete from shelf where id = 2', () =>
      app.fails.update('Ware @id == 3 { shelf: 2 }'),
    );
    expect(refusal).toMatchObject({ errorCode: 'NOT_FOUND', message: expect.stringContaining('shelf') });
  });
});
