import { randomUUID } from 'node:crypto';
import { PostgreSqlDriver, type Options } from '@mikro-orm/postgresql';
import pg from 'pg';

export type SqlRow = Record<string, unknown>;

/** An empty database of a test's own. */
export interface TestDatabase {
  readonly url: string;
  /** What MikroORM needs to reach it. */
  readonly ormOptions: Partial<Options>;
  /** Runs SQL on a connection that the app does not use. */
  sql<Row = SqlRow>(text: string, values?: readonly unknown[]): Promise<Row[]>;
  drop(): Promise<void>;
}

/** The one place that knows which database the tests run on. `FC_DATABASE` chooses. */
const ENGINES: Record<string, () => Promise<TestDatabase>> = { postgresql: createPostgresDatabase };

export const databaseEngine = process.env.FC_DATABASE ?? 'postgresql';

export function createDatabase(): Promise<TestDatabase> {
  const create = ENGINES[databaseEngine];
  if (!create) throw new Error(`FC_DATABASE must be one of: ${Object.keys(ENGINES).join(', ')}.`);
  return create();
}

async function sharedServerUrl(): Promise<string> {
  const response = await fetch(`${process.env.FC_TEST_BROKER}/${databaseEngine}`);
  if (!response.ok) throw new Error(await response.text());
  return response.text();
}

async function createPostgresDatabase(): Promise<TestDatabase> {
  const serverUrl = await sharedServerUrl();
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
