import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { MikroORM, type Options } from '@mikro-orm/core';
import { NodeSqliteDialect, SqliteDriver } from '@mikro-orm/sql';
import type { MySqlServer } from './mysql-server.js';
import { sharedServerUrl, type TestDatabase } from './test-database.js';

type Settings = Partial<Options>;

/** Drivers are loaded when asked for, so that a run on PostgreSQL does not pay for them. */
const SQLITE_DRIVERS = {
  // Twins share the process, so one must not block it while it waits for the other's lock.
  sqlite: async () => ({ driver: (await import('@mikro-orm/sqlite')).SqliteDriver, driverOptions: { timeout: 0 } }),
  libsql: async () => ({ driver: (await import('@mikro-orm/libsql')).LibSqlDriver, driverOptions: { timeout: 0 } }),
  'node-sqlite': (file: string) => ({ driver: SqliteDriver, driverOptions: new NodeSqliteDialect(file) }),
};

/** As PostgreSQL's in these tests. test/dialects keeps the server's own, which ignores case. */
const EXACT_COLLATION = { mariadb: 'utf8mb4_nopad_bin', mysql: 'utf8mb4_0900_bin' };

const MYSQL_DRIVERS = {
  mysql: async () => (await import('@mikro-orm/mysql')).MySqlDriver,
  mariadb: async () => (await import('@mikro-orm/mariadb')).MariaDbDriver,
};

export async function createSqliteDatabase(driver: keyof typeof SQLITE_DRIVERS): Promise<TestDatabase> {
  const home = mkdtempSync(join(tmpdir(), 'fatcoach-sqlite-'));
  const file = join(home, 'test.db');
  const ormOptions = { ...(await SQLITE_DRIVERS[driver](file)), dbName: file } as Settings;
  const { orm, sql } = await connect(ormOptions);
  await sql('pragma journal_mode = wal; pragma synchronous = off');
  return {
    url: `file:${file}`,
    ormOptions: ormOptions as TestDatabase['ormOptions'],
    // SQLite has no `default` among values, and makes up a key for a null.
    sql: (text, values) => sql(text.replaceAll('(default)', '(null)'), values),
    async drop() {
      await orm.close();
      rmSync(home, { recursive: true });
    },
  };
}

export async function createMySqlDatabase(
  server: MySqlServer,
  driver: keyof typeof MYSQL_DRIVERS,
): Promise<TestDatabase> {
  const name = `test_${randomUUID().replaceAll('-', '')}`;
  const url = new URL(name, await sharedServerUrl(server)).href;
  const ormOptions = {
    driver: await MYSQL_DRIVERS[driver](),
    clientUrl: url,
    collate: EXACT_COLLATION[server],
  } as Settings;
  const { orm, sql } = await connect({ ...ormOptions, clientUrl: new URL('mysql', url).href, pool: { max: 1 } });
  await sql(`create database ${name}; use ${name}; set sql_mode = concat(@@sql_mode, ',ANSI_QUOTES,PIPES_AS_CONCAT')`);
  if (server === 'mysql') await sql('set cte_max_recursion_depth = 1000000');
  return {
    url,
    ormOptions: ormOptions as TestDatabase['ormOptions'],
    sql,
    async drop() {
      await sql(`drop database ${name}`);
      await orm.close();
    },
  };
}

async function connect(settings: Settings): Promise<{ orm: MikroORM; sql: TestDatabase['sql'] }> {
  const orm = await MikroORM.init({ ...settings, entities: [], discovery: { warnWhenNoEntities: false } } as Options);
  const paste = (text: string, values: readonly unknown[]): string =>
    text.replace(/\$(\d+)/g, (_, position: string) => orm.em.getPlatform().quoteValue(values[Number(position) - 1]));
  async function sql<Row>(text: string, values: readonly unknown[] = []): Promise<Row[]> {
    let rows: unknown;
    for (const statement of text.match(/(?:'[^']*'|[^';])+/g)?.filter((each) => each.trim()) ?? []) {
      rows = await orm.em.getConnection().execute(values.length > 0 ? paste(statement, values) : statement);
    }
    return Array.isArray(rows) ? rows.map((row: Row) => ({ ...row })) : [];
  }
  return { orm, sql };
}
