import { describe, expect, it } from '@jest/globals';
import { FcError } from '#language';
import { limitMarker } from '../../libs/engine/src/execute/errors.js';
import { Note, TEXTS, withPostgres } from './harness.js';

const CASES: [sql: string, values: unknown[], code: string, message: RegExp][] = [
  ['select $1::text::int', [limitMarker('rows')], 'LIMIT_EXCEEDED', /limits\.rows/],
  ['select $1::text::int', [limitMarker('resultBytes')], 'LIMIT_EXCEEDED', /limits\.resultBytes/],
  ['select $1::int * 2', [2 ** 31 - 1], 'INVALID_VALUE', /out of range/],
  ['select $1::uuid', ['secret'], 'INVALID_VALUE', /not valid for its type/],
  [`select 'ab' ~ $1`, ['('], 'INVALID_VALUE', /regular expression/],
  [`select 'ab' like $1`, ['a\\'], 'INVALID_VALUE', /backslash/],
  [`select ${'('.repeat(20_000)}1${')'.repeat(20_000)}`, [], 'LIMIT_EXCEEDED', /too large/],
  [`select 1${' + 1'.repeat(50_000)}`, [], 'LIMIT_EXCEEDED', /too large/],
  ['select $1', Array(70_000).fill(1), 'LIMIT_EXCEEDED', /too large/],
  ['select secret from note', [], 'UNAVAILABLE', /does not match/],
  ['select 1 from secret', [], 'UNAVAILABLE', /does not match/],
  ['select pg_terminate_backend(pg_backend_pid())', [], 'UNAVAILABLE', /not available/],
];

describe('failures of the database', () => {
  it.each([false, true])('become coded errors that show nothing of it (snapshot: %s)', (snapshot) =>
    withPostgres({ orm: { pool: { max: 1 } } }, async ({ ask }) => {
      for (const [sql, values, code, message] of CASES) {
        const error = (await ask(sql, values, { snapshot }).catch((error: unknown) => error)) as FcError;
        expect(error).toBeInstanceOf(FcError);
        expect(error).toMatchObject({ code, message: expect.stringMatching(message) });
        expect(`${error.message} ${error.hint}`).not.toMatch(/secret|note|select /);
        expect(await ask('select 1')).toBe('1');
      }
    })(),
  );

  it(
    'include a refusal by row-level security',
    withPostgres({}, async ({ executor, orm, sql, url, ask }) => {
      const role = new URL(url).pathname.slice(1);
      await sql(`create role ${role}; grant all on note, note_id_seq to ${role};
        alter table note enable row level security;
        create policy own on note using (text = current_setting('app.text'))`);
      const write = (text: string) =>
        executor.write({ em: orm.em.fork({ session: { role, variables: { 'app.text': 'mine' } } }) }, ({ em }) =>
          em.insert(Note, { text }),
        );

      await write('mine');
      await expect(write('theirs')).rejects.toMatchObject({ code: 'FORBIDDEN' });
      expect(await ask(TEXTS)).toBe('mine');
    }),
  );

  it(
    'include a deferred constraint, which fails at the commit',
    withPostgres({}, async ({ executor, em, sql, ask }) => {
      await sql('alter table note add unique (text) deferrable initially deferred');
      const write = executor.write({ em: em() }, ({ em }) => em.insertMany(Note, [{ text: 'a' }, { text: 'a' }]));
      await expect(write).rejects.toMatchObject({ code: 'CONFLICT' });
      expect(await ask(TEXTS)).toBe('');
    }),
  );

  it(
    "do not include the app's own errors, however alike",
    withPostgres({}, async ({ executor, em }) => {
      const own = Object.assign(new Error('connection refused'), { code: 'ECONNREFUSED', syscall: 'connect' });
      const fail = () => Promise.reject(own);
      await expect(executor.write({ em: em() }, fail)).rejects.toBe(own);
      await expect(executor.read({ em: em(), snapshot: false, primary: false }, fail)).rejects.toBe(own);
    }),
  );
});
