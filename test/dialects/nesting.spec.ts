import { describe, expect, it } from '@jest/globals';
import { byEngine, numbers, useApp, type Json } from '../support/index.js';
import { pantrySetup, withJarQueries } from './pantry.js';

const app = withJarQueries(useApp(pantrySetup()));
const perRack = async (item: string, args?: object): Promise<Json[]> =>
  (await app.query(`Rack { v: ${item} }`, args)).map((rack: Json) => rack.v);
const rows = (...ids: number[]) => ids.map((id) => ({ '@id': id }));

describe('a nested list', () => {
  it('is paged for each parent', async () => {
    expect(await perRack('jars sort price desc limit ?n page ?p with total { @id }', { n: 2, p: 2 })).toEqual([
      { items: rows(2), total: 3 },
      { items: [], total: 1 },
      { items: [], total: 0 },
    ]);
  });

  it('may depend on the rows around it', async () => {
    expect(await perRack('jars | grams > ^.reach | sort price limit 1 { @id, far: ^.reach }')).toEqual([
      [{ '@id': 2, far: 4 }],
      [{ '@id': 4, far: 6 }],
      [],
    ]);
    const deep = 'Jar @id == 2 { rack { jars | price > ^.^.price | sort price limit 1 { @id } } }';
    expect((await app.query(deep)).rack.jars).toEqual(rows(3));
  });

  it('has cursors', async () => {
    const code = 'Rack @id == 1 { jars sort ratio limit 2 after ?cursor with cursors { @id } }';
    const { jars } = await app.query(code, { cursor: null });
    expect(jars.items).toEqual(rows(1, 3));
    const { jars: rest } = await app.query(code, { cursor: jars.next });
    expect(rest).toEqual({ items: rows(2), next: null, prev: expect.any(String) });
  });

  it('is grouped for each parent', async () => {
    expect(await perRack('jars group grams sort n desc limit 1 with total { grams, n: count() }')).toEqual([
      { items: [{ grams: 5, n: 2 }], total: 2 },
      { items: [{ grams: 7, n: 1 }], total: 1 },
      { items: [], total: 0 },
    ]);
    expect(await perRack('jars group grams having grams > ^.reach { sum: sum(price) }')).toEqual([
      [{ sum: '3.20' }],
      [{ sum: '0.10' }],
      [],
    ]);
    expect(await perRack('jars | grams > 3 | group { n: count(), most: max(price) }')).toEqual([
      { n: 2, most: '3.00' },
      { n: 1, most: '0.10' },
      { n: 0, most: null },
    ]);
  });

  it.each(['', 'limit 1'])('goes as deep as limits.depth, with "%s"', async (clause) => {
    const code = `Rack @id == 2 { ${`jars ${clause} { rack { `.repeat(6)} reach ${'} }'.repeat(6)} }`;
    let rack = await app.query(code);
    for (let level = 0; level < 6; level++) rack = rack.jars[0].rack;
    expect(rack).toEqual({ '@id': 2, reach: 6 });
  });
});

describe('with many rows', () => {
  const code = 'Rack | @id > 100 | { jars sort grams desc limit 2 { grams } }';

  it('takes as many statements as with few', async () => {
    await app.sql(`insert into rack (id) select n + 100 from ${numbers(400)};
      insert into jar (rack_id, grams, label) select 101 + n % 400, n, '${'é'.repeat(400)}' from ${numbers(4000)}`);
    app.takeSql();
    const racks = await app.query(code);
    expect(app.takeSql().filter((sql) => sql.startsWith('select'))).toHaveLength(byEngine(1, { mysql: 2 }));
    expect(racks).toHaveLength(400);
    expect(racks[1].jars.map((jar: Json) => jar.grams)).toEqual([3601, 3201]);
  });

  it('is neither cut nor shuffled', async () => {
    const jars = await app.query('Jar | rack > 100 | sort grams desc { grams, label }');
    expect(jars.map((jar: Json) => jar.grams)).toEqual(Array.from({ length: 4000 }, (_, index) => 4000 - index));
  });

  it.each([
    ['a list', 'Jar | rack > 100 | { label, rack { jars { label } } }'],
    [
      'a nested list',
      `Rack @id == 101 { jars { ${[...'ab'].map((key) => `${key}: rack.jars.rack.jars.label`).join()} } }`,
    ],
  ])('refuses %s that is too large', async (_, text) => {
    const twin = await app.twin({ options: { access: true, limits: { resultBytes: 100_000, timeoutMs: 100_000 } } });
    const refusal = await twin.fails.query(text).finally(() => twin.close());
    expect(refusal).toMatchObject({ errorCode: 'LIMIT_EXCEEDED', message: expect.stringContaining('resultBytes') });
  });
});
