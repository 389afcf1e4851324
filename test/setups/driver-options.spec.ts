import { expect } from '@jest/globals';
import { p } from '@mikro-orm/core';
import { Kysely } from '@mikro-orm/sql';
import { MysqlDialect, PostgresDialect } from 'kysely';
import { createPool } from 'mysql2';
import pg from 'pg';
import { mark, serve, table } from '../access/define.js';
import { numbers, onlyOn } from '../support/index.js';
import { running } from './sessions.js';
import { exercise, startStores, storeSetup } from './stores.js';

const postgres = onlyOn('postgresql', "these are pg's options");
const mysql = onlyOn(['mysql', 'mariadb'], "these are mysql2's options");

/** An app whose `driverOptions` are made from the address of a database that has the tables. */
async function startWith(driverOptions: (url: string) => object) {
  const first = await startStores();
  return first.twin(storeSetup({ orm: { driverOptions: driverOptions(first.database.url) } }));
}

postgres.describe('with pg', () => {
  postgres.it.each([
    { pipeline: true },
    {
      query_timeout: 60_000,
      statement_timeout: 60_000,
      lock_timeout: 60_000,
      idle_in_transaction_session_timeout: 60_000,
    },
    { maxUses: 2 },
    { binary: true },
    {
      types: {
        getTypeParser: (oid, format) =>
          oid === pg.types.builtins.NUMERIC ? Number : pg.types.getTypeParser(oid, format),
      },
    },
    { maxLifetimeSeconds: 1, keepAlive: true, allowExitOnIdle: true },
  ])('and %j, reads and writes give the same', async (driverOptions) => {
    await exercise(await startStores({ orm: { driverOptions } }));
  });

  postgres.it.each(['discard all', 'deallocate all'])(
    'and a hook that runs %s, reads and writes give the same',
    async (sql) => {
      await exercise(await startStores({ orm: { pool: { max: 1 }, onReserveConnection: running(sql) } }));
    },
  );

  const dialect = (url: string) => new PostgresDialect({ pool: new pg.Pool({ connectionString: url }) });
  postgres.it.each([
    ['a Kysely dialect', dialect],
    ['a Kysely instance', (url: string) => new Kysely({ dialect: dialect(url) })],
    ['a function', () => () => ({ keepAlive: true })],
  ])('and %s in driverOptions, reads and writes give the same', async (_, driverOptions) => {
    await exercise(await startWith(driverOptions));
  });

  postgres.it.each(['query_timeout', 'statement_timeout'])('a statement that passes %s is a TIMEOUT', async (name) => {
    const functions = { slow: { args: [], returns: 'boolean', sql: () => '(select true from pg_sleep(3))' } };
    const first = await serve([mark(table('Note', {}))], {
      options: { functions },
      seed: 'insert into note default values',
    });
    const app = await first.twin({ orm: { driverOptions: { [name]: 500 } } });
    expect((await app.fails.query('Note | slow() | { @id }')).errorCode).toBe('TIMEOUT');
    expect(await app.query('Note { @id }')).toEqual([{ '@id': 1 }]);
  });
});

mysql.describe('with mysql2', () => {
  mysql.it.each([
    { resetOnRelease: true },
    { namedPlaceholders: true },
    { decimalNumbers: true },
    { bigNumberStrings: true },
    { dateStrings: false },
    { disableEval: true },
    { compress: true },
    { maxPreparedStatements: 1 },
    { flags: ['-FOUND_ROWS'] },
    { charset: 'utf8mb4_bin' },
    { typeCast: (field, next) => (field.name === 'j' ? 'cast' : next()) },
  ])('and %j, reads and writes give the same', async (driverOptions) => {
    await exercise(await startStores({ orm: { driverOptions } }));
  });

  const dialect = (uri: string) =>
    new MysqlDialect({
      pool: createPool({ uri, timezone: 'Z', dateStrings: true, supportBigNumbers: true, jsonStrings: true }),
    });
  mysql.it.each([
    ['a Kysely dialect', dialect],
    ['a Kysely instance', (url: string) => new Kysely({ dialect: dialect(url) })],
  ])('and %s in driverOptions, reads and writes give the same', async (_, driverOptions) => {
    await exercise(await startWith(driverOptions));
  });

  mysql.it.each(['latin1', 'utf8'])(
    'and a connection in %s, text that it can carry is read and found',
    async (charset) => {
      const first = await serve([mark(table('Note', { title: p.string(), extras: p.json() }))], {
        orm: { charset, collate: undefined },
      });
      const app = await first.twin({ orm: { driverOptions: { charset } } });
      await app.create('Note { title: "Åre", extras: { by: "Zoë" } }');
      const text =
        'Note | title == ?title and contains(title, "Å") and extras.by == "Zoë" | { title, extras, both: concat(title, " é") }';
      const note = { '@id': 1, title: 'Åre', extras: { by: 'Zoë' }, both: 'Åre é' };
      expect([await app.query(text, { title: 'Åre' }), await first.query(text, { title: 'Åre' })]).toEqual([
        [note],
        [note],
      ]);
    },
  );

  mysql.it.each([
    ['resetOnRelease', { driverOptions: { resetOnRelease: true } }],
    ['a hook', { onReserveConnection: running('set group_concat_max_len = default') }],
  ])('a long list is whole after %s has reset the session', async (_, orm) => {
    const app = await serve([mark(table('Note', { title: p.string() }))], {
      orm: { pool: { max: 1 }, ...orm },
      seed: `insert into note (title) select repeat('x', 250) from ${numbers(5000)}`,
    });
    for (let run = 0; run < 3; run++) expect(await app.query('Note { title }')).toHaveLength(5000);
  });
});
