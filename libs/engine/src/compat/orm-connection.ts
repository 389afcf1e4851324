import type { LogContext, SessionContext } from '@mikro-orm/core';
import type { AbstractSqlConnection } from '@mikro-orm/sql';
import type { KyselyTransaction } from './kysely.js';

/** What MikroORM does around its own statements, but does not make public. */
interface ConnectionInternals {
  /** A replica's options are its own. */
  readonly options: { readonly onCreateConnection?: unknown; readonly onReserveConnection?: unknown };
  logQuery(query: string, context?: LogContext): void;
  applySessionContext(transaction: KyselyTransaction, context: SessionContext, logging?: LogContext): Promise<void>;
}

export function internalsOf(connection: AbstractSqlConnection): ConnectionInternals {
  return connection as unknown as ConnectionInternals;
}
