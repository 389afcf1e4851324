import { describe, expect, it } from '@jest/globals';
import { FcService } from 'fatcoach';
import { addEssays, pressSetup } from '../budget/press.js';
import { startApp, type Json } from '../support/index.js';

const functions = {
  jit: { args: [], returns: 'text', sql: `current_setting('jit')` },
  seen: { args: ['integer'], returns: 'bigint', sql: (n) => `${n} + counted(${n})` },
} as const;
const oneConnection = { orm: { pool: { min: 1, max: 1 }, driverOptions: { options: '-c jit=on' } } };

describe('JIT', () => {
  const TREE = 'Writer limit 1 { essays limit 1 { jit: jit() } }';
  const settingIn = (writers: Json): string => writers[0].essays[0].jit;

  it("is off for a tree, and stays on for a flat read and for the app's own statements", async () => {
    const app = await startApp(pressSetup({ functions }, oneConnection));
    await addEssays(app, 10);
    expect(settingIn(await app.query(TREE))).toBe('off');
    expect(await app.query('Essay limit 1 { jit: jit() }')).toMatchObject([{ jit: 'on' }]);
    await app.em().transactional(async (em) => {
      expect(settingIn(await app.nest.get(FcService).trusted.query(TREE))).toBe('off');
      expect(await em.execute('show jit')).toEqual([{ jit: 'on' }]);
    });
    expect(await app.em().execute('show jit')).toEqual([{ jit: 'on' }]);
  });

  it.each([
    [100_000, 'on'],
    [1, 'off'],
  ])('above a cost of %i is left %s for a tree that is sent often', async (cost, setting) => {
    const driverOptions = { options: `-c jit=on -c jit_above_cost=${cost}` };
    const app = await startApp(pressSetup({ functions }, { orm: { driverOptions } }));
    await addEssays(app, 10);
    for (let run = 0; run < 7; run++) await app.query(TREE);
    expect(settingIn(await app.query(TREE))).toBe(setting);
  });
});

describe('a statement that is sent often', () => {
  it.each([
    ['is planned for its value on a skewed column', 'case when id = 1 then 2 else 1 end', false],
    ['keeps a generic plan on an even column', 'id % 4', true],
  ])('%s', async (_, words, isGeneric) => {
    const app = await startApp(pressSetup({}, oneConnection));
    await addEssays(app, 2_000);
    await app.sql(`update essay set words = ${words}; analyze essay`);
    for (let run = 0; run < 20; run++)
      expect(await app.query('Essay | words == ?words | limit 3 {}', { words: 1 })).toHaveLength(3);
    const [{ runs }] = await app
      .em()
      .execute('select sum(generic_plans + custom_plans)::int as runs from pg_prepared_statements');
    expect(runs).toBe(isGeneric ? 19 : 4);
  });
});

describe('a costly row that many rows refer to', () => {
  it('is built once', async () => {
    const app = await startApp(pressSetup({ functions }));
    await addEssays(app, 500);
    await app.sql(`update essay set writer_id = null where id = 1; analyze; create sequence calls;
      create function counted(int) returns int stable language plpgsql as $$ begin perform nextval('calls'); return 0; end $$`);
    const essays = await app.query('Essay { writer { n: seen(@id), essays: count(essays) } }');
    expect(essays.slice(0, 2)).toEqual([
      { '@id': 1, writer: null },
      { '@id': 2, writer: { '@id': 2, n: '2', essays: 50 } },
    ]);
    expect(await app.sql('select last_value::int from calls')).toEqual([{ last_value: 10 }]);
  });
});
