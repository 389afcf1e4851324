import { describe, expect, it } from '@jest/globals';
import { byEngine, numbers, useApp } from '../support/index.js';
import { count } from './results.js';
import { shopSetup } from './shop.js';

const app = useApp(shopSetup({ options: { limits: { writes: 3_000, depth: 2 } } }));
const times = <T>(length: number, make: (index: number) => T): T[] => Array.from({ length }, (_, index) => make(index));

async function statementsOf(request: Promise<unknown>): Promise<number> {
  await request;
  return app.takeSql().length;
}

describe('work', () => {
  it('for a new island is one look-up for all links and one insert for each table', async () => {
    const items = times(9, (place) => ({ place, ware: 1 + (place % 3) }));
    await app.create('Basket { title: "x", buyer: 1, items: ?items }', { items });
    const verbs = app.takeSql().map((sql) => /^\w+/.exec(sql)?.[0]);
    expect(verbs).toEqual(
      byEngine(['start', 'select', 'insert', 'insert', 'commit'], {
        sqlite: ['begin', 'select', 'insert', 'insert', 'commit'],
        // The isolation level is set, and MikroORM asks by how much the keys grow.
        mysql: ['set', 'begin', 'select', 'insert', 'show', 'select', 'insert', 'commit'],
      }),
    );
  });

  it('for a thousand rows is a handful of statements', async () => {
    const wares = times(1_000, (index) => ({ sku: `w${index}`, shelf: 2, labels: [3] }));
    expect(await statementsOf(app.create('Ware ?wares', { wares }))).toBeLessThan(15);
    expect(await statementsOf(app.update('Ware | shelf == 2 | { stock: @id }'))).toBeLessThan(15);
    const patches = wares.map(({ sku }) => ({ sku, blurb: sku }));
    expect(await statementsOf(app.upsert('Ware by sku ?patches', { patches }))).toBeLessThan(15);
    expect(await count(app, 'ware where stock = id and blurb = sku')).toBe(1_000);
    expect(await statementsOf(app.update('Ware | shelf == 2 | { sku: upper(sku) }'))).toBeLessThan(15);
    expect(await statementsOf(app.delete('Ware | shelf == 2 |'))).toBeLessThan(20);
    expect(await count(app, 'ware')).toBe(3);
  });

  it('does not touch the neighbours of a link or a detail', async () => {
    // Each collection is larger than limits.writes, so a look-up that loaded one would be refused.
    await app.sql(`insert into ware (sku, shelf_id) select 'w' || n, 2 from ${numbers(4000)};
      insert into label (id) select n + 3 from ${numbers(4000)};
      insert into ware_labels (ware_id, label_id) select 2, id from label where id > 3;
      insert into item (basket_id, place, ware_id) select 2, n + 1, 1 from ${numbers(3999)}`);
    await app.run(`update Ware @id == 2 { labels: @add 1 @del 9 } update Shelf @id == 2 { wares: @add 1 @del 9 }
      update Basket @id == 2 { items: @add { place: 0, ware: 1 } @del 3 }`);
    expect(app.takeSql().filter((sql) => /^select "\w+"\.\*.* from "(label|ware_labels)"/.test(sql))).toEqual([]);
    const sizes = [
      count(app, 'ware_labels where ware_id = 2'),
      count(app, 'ware where shelf_id = 2'),
      count(app, 'item where basket_id = 2'),
    ];
    expect(await Promise.all(sizes)).toEqual([4_000, 4_000, 4_000]);
  });
});

describe('limits', () => {
  const exceeded = (name: string) => ({
    errorCode: 'LIMIT_EXCEEDED',
    message: expect.stringContaining(`limits.${name}`),
  });

  it('count the rows of all statements of a request', async () => {
    const labels = times(1_500, () => ({}));
    expect(await app.fails.run('create Label ?labels create Label ?labels create Label {}', { labels })).toMatchObject({
      ...exceeded('writes'),
      statement: 2,
    });
    await app.run('create Label ?labels create Label ?labels', { labels });
    expect(await app.fails.delete('Label | true |')).toMatchObject(exceeded('writes'));
    expect(await count(app, 'label')).toBe(3_003);
  });

  it('count the details that a delete takes along', async () => {
    await app.sql(`insert into remark (item_id, words) select 1 + n % 2, 'x' from ${numbers(3000)}`);
    expect(await app.fails.delete('Basket @id == 1')).toMatchObject(exceeded('writes'));
  });

  it('bound how deep the data goes', async () => {
    const code = 'Basket @id == 1 { items: @set { @id: 1, remarks: @set { @id: 1, item: 1 } } }';
    expect(await app.fails.update(code)).toMatchObject(exceeded('depth'));
  });
});
