import { randomUUID } from 'node:crypto';
import { PostgreSqlDriver } from '@mikro-orm/postgresql';
import pg from 'pg';
import { createMySqlDatabase, createSqliteDatabase } from './other-databases.js';
import { sharedServerUrl, type TestDatabase } from './test-database.js';

export type { TestDatabase };

/** The one place that knows which database the tests run on. Each Jest project names one of these drivers. */
const DRIVERS: Record<string, { engine: Engine; create: () => Promise<TestDatabase> }> = {
  postgresql: { engine: 'postgresql', create: createPostgresDatabase },
  sqlite: { engine: 'sqlite', create: () => createSqliteDatabase('sqlite') },
  libsql: { engine: 'sqlite', create: () => createSqliteDatabase('libsql') },
  'node-sqlite': { engine: 'sqlite', create: () => createSqliteDatabase('node-sqlite') },
  mariadb: { engine: 'mariadb', create: () => createMySqlDatabase('mariadb', 'mariadb') },
  'mariadb-as-mysql': { engine: 'mariadb', create: () => createMySqlDatabase('mariadb', 'mysql') },
  mysql: { engine: 'mysql', create: () => createMySqlDatabase('mysql', 'mysql') },
};

export type Engine = 'postgresql' | 'sqlite' | 'mysql' | 'mariadb';

const chosen = DRIVERS[(globalThis as { FC_DATABASE?: string }).FC_DATABASE ?? 'postgresql'];
if (!chosen) throw new Error(`FC_DATABASE must be one of: ${Object.keys(DRIVERS).join(', ')}.`);

export const { engine: databaseEngine, create: createDatabase } = chosen;

async function createPostgresDatabase(): Promise<TestDatabase> {
  const serverUrl = await sharedServerUrl('postgresql');
  const name = `test_${randomUUID().replaceAll('-', '')}`;
  const url = new URL(name, serverUrl).href;
  await administer(serverUrl, `create database ${name}`);

  const pool = new pg.Pool({ connectionString: url, max: 1, idleTimeoutMillis: 0 });
  // Some tests end every connection on purpose; the pool then opens another.
  pool.on('error', () => undefined);
  return {
    url,
    ormOptions: { driver: PostgreSqlDriver, clientUrl: url },
    async sql<Row>(text: string, values: readonly unknown[] = []) {
      const results = [await pool.query(text, [...values])].flat();
      return results.at(-1)?.rows as Row[];
    },
    async drop() {
      await pool.end();
      await administer(serverUrl, `drop database ${name} with (force)`);
    },
  };
}

async function administer(serverUrl: string, command: string): Promise<void> {
  const client = new pg.Client(serverUrl);
  await client.connect();
  try {
    await client.query(command);
  } finally {
    await client.end();
  }
}
