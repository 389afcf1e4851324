import type { LogContext, SessionContext } from '@mikro-orm/core';
import type { AbstractSqlConnection } from '@mikro-orm/sql';

/** Kysely's types, reached through MikroORM so that the package needs no dependency on Kysely. */
export type KyselyClient = ReturnType<AbstractSqlConnection['getClient']>;
export type KyselyTransaction = Awaited<ReturnType<AbstractSqlConnection['begin']>>;
export type KyselyConnection = Parameters<
  Parameters<ReturnType<KyselyClient['getExecutor']>['provideConnection']>[0]
>[0];

/** What MikroORM does around its own statements, but does not make public. Tests pin both. */
interface ConnectionInternals {
  logQuery(query: string, context?: LogContext): void;
  applySessionContext(transaction: KyselyTransaction, context: SessionContext, logging?: LogContext): Promise<void>;
}

export function internalsOf(connection: AbstractSqlConnection): ConnectionInternals {
  return connection as unknown as ConnectionInternals;
}

/** The connection under a client that is tied to one, as a transaction is. */
export function connectionUnder(client: Pick<KyselyClient, 'getExecutor'>): Promise<KyselyConnection> {
  return client.getExecutor().provideConnection((connection) => Promise.resolve(connection));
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
