import type { AbstractSqlConnection } from '@mikro-orm/sql';

/** Kysely's types, reached through MikroORM so that the package needs no dependency on Kysely. */
export type KyselyClient = ReturnType<AbstractSqlConnection['getClient']>;
export type KyselyTransaction = Awaited<ReturnType<AbstractSqlConnection['begin']>>;
export type KyselyConnection = Parameters<
  Parameters<ReturnType<KyselyClient['getExecutor']>['provideConnection']>[0]
>[0];

type Client = Pick<KyselyClient, 'getExecutor'>;

/** Runs `work` with a connection of the client's. On a transaction, it waits its turn among the other statements. */
export function withConnection<T>(client: Client, work: (connection: KyselyConnection) => Promise<T>): Promise<T> {
  return client.getExecutor().provideConnection(work);
}

/** The connection under a client that is tied to one, as a transaction is. */
export function connectionUnder(client: Client): Promise<KyselyConnection> {
  return withConnection(client, (connection) => Promise.resolve(connection));
}

export function hasOneConnection(client: Client): boolean {
  return client.getExecutor().adapter.supportsMultipleConnections === false;
}

/**
 * Calls `check` before each statement that the ORM sends in the transaction, and `onError` after one that fails.
 * No plugin of Kysely's can be added to a transaction that is open.
 */
export function aroundEachQuery(
  transaction: Pick<KyselyTransaction, 'executeQuery'>,
  check: (sql: string) => void,
  onError?: (error: unknown, sql: string) => void,
): void {
  const execute = transaction.executeQuery.bind(transaction);
  transaction.executeQuery = async (query, options) => {
    const { sql = '' } = query as { sql?: string };
    check(sql);
    try {
      return await execute(query, options);
    } catch (error) {
      onError?.(error, sql);
      throw error;
    }
  };
}

/** Tells `listener` of each statement that the ORM has run in the transaction, and its rows. Gives the way to stop. */
export function afterEachQuery(
  transaction: Pick<KyselyTransaction, 'executeQuery'>,
  listener: (sql: string, affectedRows: number) => void,
): () => void {
  const { executeQuery } = transaction;
  transaction.executeQuery = async (query, options) => {
    const result = await executeQuery.call(transaction, query, options);
    listener((query as { sql?: string }).sql ?? '', Number(result.numAffectedRows ?? result.rows.length));
    return result as never;
  };
  return () => void (transaction.executeQuery = executeQuery);
}

export interface QueryWatcher {
  /** May throw, which refuses the statement. */
  before(sql: string): void;
  failed(error: Error, sql: string): void;
}

const watchers = new WeakMap<KyselyConnection, QueryWatcher[]>();

/** Sees all that Kysely sends on the connection, under whichever savepoint. Gives the way to stop. */
export function watchQueries(connection: KyselyConnection, watcher: QueryWatcher): () => void {
  const all = watchers.get(connection) ?? startWatching(connection);
  all.push(watcher);
  return () => void (all.includes(watcher) && all.splice(all.indexOf(watcher), 1));
}

function startWatching(connection: KyselyConnection): QueryWatcher[] {
  const all: QueryWatcher[] = [];
  watchers.set(connection, all);
  const execute = connection.executeQuery.bind(connection);
  connection.executeQuery = async (query, options) => {
    const sql = typeof query.sql === 'string' ? query.sql : '';
    for (const watcher of all) watcher.before(sql);
    try {
      return await execute(query, options);
    } catch (error) {
      for (const watcher of all) watcher.failed(error as Error, sql);
      throw error;
    }
  };
  return all;
}

let queries = 0;

/** Kysely hands `sql` to its driver untouched, so it may be anything that the driver takes. */
export async function executeOn(
  connection: KyselyConnection,
  sql: string | object,
  parameters: readonly unknown[],
): Promise<Record<string, unknown>[]> {
  const { rows } = await connection.executeQuery<Record<string, unknown>>({
    sql: sql as string,
    parameters,
    query: { kind: 'RawNode', sqlFragments: [], parameters: [] },
    queryId: { queryId: `fatcoach-${++queries}` },
  });
  return rows;
}

/** The rows of a select, one at a time, where the driver can give them so. */
export function streamOn(
  connection: KyselyConnection,
  sql: string,
  parameters: readonly unknown[],
): AsyncIterable<{ rows: Record<string, unknown>[] }> {
  const queryId = { queryId: `fatcoach-${++queries}` };
  return connection.streamQuery({ sql, parameters, query: { kind: 'SelectQueryNode' }, queryId }, 1);
}
