import { describe, expect, it, jest } from '@jest/globals';
import { FlushMode, RequestContext } from '@mikro-orm/core';
import pg from 'pg';
import { Note, TEXTS, withPostgres, type Harness } from './harness.js';

const ONE_CONNECTION = { orm: { pool: { max: 1 } } };

async function preparedTexts({ ask }: Harness): Promise<string[]> {
  return JSON.parse((await ask('select json_agg(statement) from pg_prepared_statements')) ?? '[]') as string[];
}

describe('a plain read', () => {
  it(
    'is one bound statement, named from its second run',
    withPostgres(ONE_CONNECTION, async ({ ask }) => {
      const statement = { text: 'select $1::text' };
      const query = jest.spyOn(pg.Client.prototype, 'query');
      const answers = [await ask(statement, ["a'?"]), await ask(statement, ['b']), await ask(statement, [null])];
      const sent = query.mock.calls.map(([config]) => (config as unknown as { name?: string }).name);
      query.mockRestore();

      expect(answers).toEqual(["a'?", 'b', null]);
      expect(sent).toEqual([undefined, expect.stringMatching(/^fc_/), sent[1]]);
    }),
  );

  it(
    'gives the first column as raw text, and null for no row',
    withPostgres({}, async ({ ask, orm }) => {
      expect(await ask(`select '{"n": 9007199254740993}'::json, 2`)).toBe('{"n": 9007199254740993}');
      expect(await ask('select 1 where false')).toBeNull();
      expect(await ask('select concat($1::int, $2::bool, $3::bytea)', [1, true, Buffer.from([255])])).toBe('1t\\xff');
      expect(await ask('select 1', [], { em: orm.em })).toBe('1');
    }),
  );

  it(
    'passes through onQuery and the query log',
    withPostgres({ orm: { onQuery: (sql) => `/* tagged */ ${sql}` } }, async ({ ask, orm }) => {
      const logQuery = jest.spyOn(orm.config.getLogger(), 'logQuery');
      expect(await ask('select current_query() || $1', ['!'])).toBe('/* tagged */ select current_query() || $1!');
      await expect(ask('select 1 / 0')).rejects.toThrow();
      expect(logQuery.mock.calls.map(([entry]) => entry)).toMatchObject([
        { query: '/* tagged */ select current_query() || $1', params: ['!'], level: 'info' },
        { query: '/* tagged */ select 1 / 0', level: 'error' },
      ]);
    }),
  );

  it(
    "flushes the caller's pending changes as em.find would",
    withPostgres({}, async ({ ask, em, orm }) => {
      const [automatic, manual] = [em(), orm.em.fork({ flushMode: FlushMode.COMMIT })];
      automatic.create(Note, { text: 'flushed' });
      manual.create(Note, { text: 'kept back' });
      expect(await ask(TEXTS, [], { em: manual })).toBe('');
      expect(await ask(TEXTS, [], { em: automatic })).toBe('flushed');
    }),
  );

  it(
    "runs the app's connection hooks",
    withPostgres(
      {
        orm: {
          onCreateConnection: (connection) =>
            (connection as { executeQuery(query: object): Promise<void> }).executeQuery({
              sql: `set app.hook = 'ran'`,
            }),
        },
      },
      async ({ ask }) => {
        const asked = Array.from({ length: 5 }, () => ask(`select current_setting('app.hook')`));
        expect(await Promise.all(asked)).toEqual(Array(5).fill('ran'));
      },
    ),
  );

  it.each(['transaction', 'connection'] as const)('carries a session context that is set per %s', (sessionContext) =>
    withPostgres({ orm: { sessionContext, pool: { max: 1 } } }, async ({ ask, orm }) => {
      const tenantOf = (variables: Record<string, string>) =>
        RequestContext.create(orm.em, () => {
          orm.em.setSessionContext({ variables });
          return ask(`select current_setting('app.tenant', true)`, [], { em: orm.em });
        });
      expect([await tenantOf({ 'app.tenant': 'a' }), await tenantOf({})]).toEqual(['a', '']);
    })(),
  );

  it(
    'follows the ORM to a new pool',
    withPostgres({}, async ({ ask, orm }) => {
      await ask('select 1');
      await orm.reconnect();
      expect(await ask('select 2')).toBe('2');
    }),
  );
});

describe('a snapshot', () => {
  it(
    'does not see what is committed between its statements',
    withPostgres({}, async ({ executor, em, sql, ask }) => {
      const seen = await executor.read({ em: em(), snapshot: true, primary: false }, async (session) => {
        const before = await session.run(TEXTS, []);
        await sql(`insert into note (text) values ('late')`);
        return [before, await session.run(TEXTS, [])];
      });
      expect(seen).toEqual(['', '']);
      expect(await ask(TEXTS)).toBe('late');
    }),
  );
});

describe('prepared statements', () => {
  it(
    'are bounded on each connection, and a text that comes late still gets a name',
    withPostgres(ONE_CONNECTION, async (harness) => {
      const hot = { text: `select 'hot'` };
      for (let n = 0; n < 500; n++) {
        const statement = { text: `select ${n}` };
        expect([await harness.ask(statement), await harness.ask(statement)]).toEqual([`${n}`, `${n}`]);
        await harness.ask(hot);
      }
      const texts = await preparedTexts(harness);
      expect(texts).toHaveLength(200);
      expect(texts).toEqual(expect.arrayContaining([hot.text, 'select 499']));
    }),
  );

  it(
    'are not made when the option is off',
    withPostgres({ ...ONE_CONNECTION, preparedStatements: false }, async (harness) => {
      for (let run = 0; run < 3; run++) await harness.ask(TEXTS);
      expect(await preparedTexts(harness)).toEqual([]);
    }),
  );

  it.each([false, true])('recover when a migration changes their types (snapshot: %s)', (snapshot) =>
    withPostgres(ONE_CONNECTION, async ({ ask, sql }) => {
      await sql('create table thing (n int); insert into thing values (7)');
      const statement = { text: 'select n from thing where n = $1' };
      for (let run = 0; run < 3; run++) await ask(statement, ['7'], { snapshot });
      for (const type of ['bigint', 'text']) {
        await sql(`alter table thing alter n type ${type}`);
        expect(await ask(statement, ['7'], { snapshot })).toBe('7');
      }
    })(),
  );

  it(
    'name the option to set when a connection loses them',
    withPostgres(ONE_CONNECTION, async ({ ask, em }) => {
      for (let run = 0; run < 2; run++) await ask(TEXTS);
      await em().execute('discard all');
      await expect(ask(TEXTS)).rejects.toMatchObject({ hint: expect.stringContaining('preparedStatements: false') });
      expect(await ask(TEXTS)).toBe('');
    }),
  );
});
