import { randomUUID } from 'node:crypto';
import type { EventEmitter } from 'node:events';
import type { AbstractSqlConnection } from '@mikro-orm/sql';
import { executeOn, type KyselyConnection } from './kysely.js';
import { incompatible, MYSQL2, UnusableConnection, verify } from './libraries.js';

/** The little that is used of mysql2, which is not a dependency. */

export interface MySqlPool {
  readonly config: {
    readonly connectionLimit: number;
    readonly resetOnRelease?: boolean;
    /** What the next connection is opened with. */
    readonly connectionConfig: { readonly password?: string };
  };
  readonly _allConnections: { toArray(): MySqlClient[] };
  end(done: () => void): void;
}

export interface MySqlClient {
  readonly threadId: number;
  readonly config: { readonly pool: MySqlPool };
  readonly stream: EventEmitter & { readonly destroyed: boolean; destroy(): void };
  /** What is running, if anything. */
  readonly _command?: { readonly sql?: string } | null;
  /** Prepares the statement on the server, and binds the values. */
  execute(statement: MySqlStatement, values: unknown[], done: (error: Error | null, rows?: unknown[][]) => void): void;
  /** Emits `result` for each row, and then `error` or `end`. */
  execute(statement: MySqlStatement, values: unknown[]): EventEmitter;
  pause(): void;
  resume(): void;
  unprepare(statement: MySqlStatement): void;
  query(statement: { sql: string; timeout: number }, done: (error: Error | null) => void): void;
  on(event: 'error', listener: (error: Error) => void): void;
  off(event: 'error', listener: (error: Error) => void): void;
  destroy(): void;
}

export interface MySqlStatement {
  readonly sql: string;
  readonly rowsAsArray: true;
  readonly nestTables: false;
  typeCast(field: unknown, read: () => unknown): unknown;
}

/** Overrides the options by which the app may have changed how rows are read. */
export function plainStatement(sql: string): MySqlStatement {
  return { sql, rowsAsArray: true, nestTables: false, typeCast: (_field, read) => read() };
}

/** Another connection to the same server, outside the pool, which may be full. The password may have changed since. */
export function connectBeside(pooled: MySqlClient, password?: string): MySqlClient {
  const Connection = Object.getPrototypeOf(pooled.constructor) as new (options: { config: object }) => MySqlClient;
  const config = Object.create(pooled.config) as { password?: string };
  config.password = password ?? pooled.config.pool.config.connectionConfig.password;
  return new Connection({ config });
}

/**
 * Kysely keeps mysql2's connection private, and would paste the values. It is the one that runs this statement.
 * The pool of a dialect that the app has made is not known beforehand, but mysql2 shows it among a statement's options.
 */
export async function mySqlClientBehind(connection: KyselyConnection, known?: MySqlPool): Promise<MySqlClient> {
  const sql = `select '${randomUUID()}' as probe`;
  let client: MySqlClient | undefined;
  function typeCast(this: { pool?: MySqlPool } | undefined, _field: unknown, read: () => unknown): unknown {
    client = (known ?? this?.pool)?._allConnections.toArray().find(({ _command }) => _command?.sql === sql);
    return read();
  }
  await executeOn(connection, { sql, typeCast }, []);
  if (client) return client;
  if (known) throw incompatible(MYSQL2, 'the connection that runs a statement cannot be found in its pool');
  throw new UnusableConnection("A Kysely dialect in driverOptions needs a pool of mysql2's, without disableEval.");
}

export function isIdle(client: MySqlClient): boolean {
  return !client._command || client.stream.destroyed;
}

/** Looks at a pool that has not connected. What only an open connection shows is checked at its first use. */
export async function checkMySql2(connection: AbstractSqlConnection): Promise<void> {
  const pool = (await connection.getNativeClient()) as MySqlPool;
  try {
    await verify(MYSQL2, 'the connections of a pool cannot be listed', () =>
      Array.isArray(pool._allConnections.toArray()),
    );
  } finally {
    await new Promise<void>((resolve) => pool.end(resolve));
  }
}
