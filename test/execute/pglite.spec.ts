import { afterAll, beforeAll, beforeEach, describe, expect, it } from '@jest/globals';
import { PgliteDriver } from '@mikro-orm/pglite';
import { limitMarker } from '../../libs/engine/src/execute/errors.js';
import { addEssays, pressSetup } from '../budget/press.js';
import { startApp, type TestDatabase } from '../support/index.js';
import { harnessOver, Note, TEXTS, type Harness } from './harness.js';

describe('on the one connection of PGlite', () => {
  let harness: Harness;
  beforeAll(async () => void (harness = await harnessOver({ driver: PgliteDriver, dbName: 'memory://' })));
  beforeEach(async () => void (await harness.em().nativeDelete(Note, {})));
  afterAll(() => harness.orm.close());

  it('binds values and explains failures', async () => {
    const { ask } = harness;
    const values = [1, true, Buffer.from([255]), '{a,b}', '{"n":1}'];
    expect(await ask('select concat($1::int, $2::bool, $3::bytea, $4::text[], $5::json)', values)).toBe(
      '1t\\xff{a,b}{"n":1}',
    );
    await expect(ask('select $1::text::int', [limitMarker('rows')])).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
    await expect(ask('select 1 / 0')).rejects.toMatchObject({ code: 'INVALID_VALUE' });
  });

  it("requests made at once neither hang nor see each other's transactions", async () => {
    const { executor, em, orm, ask } = harness;
    const write = (text: string) =>
      executor.write({ em: em() }, async (session) => {
        await session.em.insert(Note, { text });
        await orm.em.count(Note);
        await new Promise(setImmediate);
        if (text === 'undone') throw new Error('refused');
      });
    const outcomes = await Promise.allSettled([
      write('undone'),
      ask(TEXTS),
      write('kept'),
      write('undone'),
      ask(TEXTS, [], { snapshot: true }),
    ]);
    expect(JSON.stringify(outcomes)).not.toContain('undone');
    expect(outcomes.filter(({ status }) => status === 'fulfilled')).toHaveLength(3);
    expect(await ask(TEXTS)).toBe('kept');
  });

  it("a request joins the app's transaction", async () => {
    const { em, ask } = harness;
    await em().transactional(async (outer) => {
      outer.create(Note, { text: 'pending' });
      await expect(ask('select 1 / 0', [], { em: outer })).rejects.toThrow();
      expect(await ask(TEXTS, [], { em: outer })).toBe('pending');
    });
    expect(await ask(TEXTS)).toBe('pending');
  });
});

describe('a statement on PGlite', () => {
  it('stops at the time limit', async () => {
    const database = { ormOptions: { driver: PgliteDriver, dbName: 'memory://' } } as unknown as TestDatabase;
    const app = await startApp(pressSetup({ limits: { timeoutMs: 1_000 } }, { database }));
    await app.orm.schema.create();
    await addEssays({ sql: (text) => app.em().execute(text) }, 1_000);
    const nest = 'count(Essay, words + ^.words > count(Essay, words + ^.words > count(Essay, words > ^.words)))';
    expect((await app.fails.query(`Essay { n: ${nest} }`)).errorCode).toBe('TIMEOUT');
    expect(await app.query('Writer @id == 1 { n: count(essays) }')).toEqual({ '@id': 1, n: 100 });
  });
});
