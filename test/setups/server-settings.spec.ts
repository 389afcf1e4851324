import { expect } from '@jest/globals';
import { p } from '@mikro-orm/core';
import { FcService } from 'fatcoach';
import { mark, serve, table, warnings } from '../access/define.js';
import { byEngine, onlyOn } from '../support/index.js';
import { postgresSettings, running } from './sessions.js';
import { exercise, startStores } from './stores.js';

const postgres = onlyOn('postgresql', "these are PostgreSQL's settings");
const mysql = onlyOn(['mysql', 'mariadb'], "these are MySQL's settings");
const sqlite = onlyOn('sqlite', "these are SQLite's settings");

postgres.describe('under the setting', () => {
  postgres.it.each([
    'DateStyle=SQL,DMY',
    'DateStyle=German',
    'DateStyle=Postgres,MDY',
    'IntervalStyle=iso_8601',
    'IntervalStyle=sql_standard',
    'TimeZone=Pacific/Chatham',
    'bytea_output=escape',
    'extra_float_digits=0',
    'standard_conforming_strings=off',
    'backslash_quote=off',
    'transform_null_equals=on',
    'quote_all_identifiers=on',
    'default_transaction_isolation=repeatable read',
    'default_transaction_isolation=serializable',
    'plan_cache_mode=force_generic_plan',
  ])('%s, reads and writes give the same', async (setting) => {
    await exercise(await startStores({ orm: postgresSettings(setting) }));
  });

  postgres.it('search_path, tables are found on it', async () => {
    await exercise(
      await startStores({ orm: postgresSettings('search_path=shop'), beforeTables: 'create schema shop' }),
      'shop',
    );
  });

  postgres.it("DateStyle, hooks see true dates, and the app's transaction keeps its own style", async () => {
    const seen: string[] = [];
    const hooks = { beforeUpdate: [({ entity }) => void seen.push(entity.at.toISOString())] };
    const Visit = table('Visit', { at: p.datetime(), guests: p.integer() }, { hooks });
    const app = await serve([mark(Visit)], {
      orm: postgresSettings('DateStyle=SQL,DMY'),
      seed: `insert into visit (at, guests) values ('2024-03-04T00:00:00Z', 1)`,
    });
    await app.update('Visit @id == 1 { guests: 2 }');
    const style = await app.em().transactional(async (em) => {
      await app.nest.get(FcService).trusted.update('Visit @id == 1 { guests: 3 }');
      return em.execute('show DateStyle');
    });
    expect([seen, style]).toEqual([Array(2).fill('2024-03-04T00:00:00.000Z'), [{ DateStyle: 'SQL, DMY' }]]);
  });

  postgres.it.each(['real', 'float8'])('extra_float_digits = 0, cursors over %s reach each row once', async (type) => {
    const app = await serve([mark(table('Mark', { score: p.double().columnType(type) }))], {
      orm: postgresSettings('extra_float_digits=0'),
      seed: `insert into mark (score) values (-1::float8 / 3), (1::float8 / 3), (1::float8 / 3), (2::float8 / 3), ('infinity'), ('NaN')`,
    });
    const ids = [];
    for (let cursor = null; ids.length === 0 || (cursor && ids.length < 9);) {
      const page = await app.query('Mark sort score limit 1 after ?cursor with cursors { @id }', { cursor });
      ids.push(page.items[0]['@id']);
      cursor = page.next;
    }
    expect(ids).toEqual([1, 2, 3, 4, 5, 6]);
  });

  postgres.it('default_transaction_read_only, a write is unavailable and the log says why', async () => {
    const app = await serve([mark(table('Note', { title: p.string() }))]);
    const [logged, readOnly] = [
      warnings(),
      await app.twin({ orm: postgresSettings('default_transaction_read_only=on') }),
    ];
    expect((await readOnly.fails.create('Note { title: "a" }')).errorCode).toBe('UNAVAILABLE');
    expect(logged).toEqual([expect.stringMatching(/Note: .*read-only transaction/)]);
  });

  postgres.it('array_nulls = off, the start-up stops', async () => {
    await expect(startStores({ orm: postgresSettings('array_nulls=off') })).rejects.toThrow(
      /array_nulls .* Set it to on/,
    );
  });
});

mysql.describe('under the setting', () => {
  const modes = [
    'ANSI',
    'TRADITIONAL',
    'ONLY_FULL_GROUP_BY',
    'NO_BACKSLASH_ESCAPES',
    'HIGH_NOT_PRECEDENCE',
    'NO_UNSIGNED_SUBTRACTION',
    'PAD_CHAR_TO_FULL_LENGTH',
  ];
  mysql.it.each([
    ...[
      ...modes,
      byEngine('TIME_TRUNCATE_FRACTIONAL', { mariadb: 'TIME_ROUND_FRACTIONAL,SIMULTANEOUS_ASSIGNMENT' }),
      '',
    ].map((mode) => `sql_mode = '${mode}'`),
    "time_zone = '+05:45'",
    "lc_messages = 'de_DE'",
    "lc_messages = 'ja_JP'",
    "lc_time_names = 'de_DE'",
    'div_precision_increment = 0',
    'group_concat_max_len = 4',
    'sql_safe_updates = 1',
    'transaction isolation level serializable',
    'transaction isolation level read uncommitted',
  ])('%s, reads and writes give the same', async (setting) => {
    await exercise(await startStores({ orm: { onCreateConnection: running(`set session ${setting}`) } }));
  });

  mysql.it.each([
    ['autocommit = 0', /autocommit .* Set it to 1/],
    ['sql_select_limit = 1000', /sql_select_limit .* Set it to DEFAULT/],
    ...byEngine([], { mariadb: ['ORACLE', 'EMPTY_STRING_IS_NULL'] }).map((mode) => [
      `sql_mode = '${mode}'`,
      /sql_mode has .* Take it out/,
    ]),
  ])('%s, the start-up stops', async (setting, reason) => {
    const app = await startStores();
    await expect(app.twin({ orm: { onCreateConnection: running(`set ${setting}`) } })).rejects.toThrow(reason);
  });

  mysql.it.each([
    ['-03:30', 'timestamp', [expect.stringMatching(/^Visit\.at: the session's time zone is -03:30.* Set time_zone/)]],
    ['+00:00', 'timestamp', []],
    ['-03:30', 'datetime', []],
  ])('time_zone = %s, the start-up warns of a %s column only if it is shifted', async (zone, type, expected) => {
    const logged = warnings();
    await serve([mark(table('Visit', { at: p.datetime().columnType(type) }))], {
      orm: { onCreateConnection: running(`set time_zone = '${zone}'`) },
    });
    expect(logged).toEqual(expected);
  });
});

sqlite.describe('under the pragma', () => {
  sqlite.it.each([
    'case_sensitive_like = on',
    'reverse_unordered_selects = on',
    'automatic_index = off',
    'recursive_triggers = on',
  ])('%s, reads and writes give the same', async (pragma) => {
    const app = await startStores();
    await app.em().execute(`pragma ${pragma}`);
    await exercise(app);
  });
});
