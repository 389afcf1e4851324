import type { Configuration, IDatabaseDriver, LogContext, SessionContext } from '@mikro-orm/core';
import type { AbstractSqlConnection } from '@mikro-orm/sql';
import type { KyselyTransaction } from './kysely.js';

interface ConnectionHooks {
  readonly onCreateConnection?: unknown;
  readonly onReserveConnection?: unknown;
}

/** What MikroORM does around its own statements, but does not make public. */
interface ConnectionInternals {
  /** A replica's options are its own. */
  readonly options: ConnectionHooks;
  logQuery(query: string, context?: LogContext): void;
  applySessionContext(transaction: KyselyTransaction, context: SessionContext, logging?: LogContext): Promise<void>;
}

export function internalsOf(connection: AbstractSqlConnection): ConnectionInternals {
  return connection as unknown as ConnectionInternals;
}

export function hooksOf(config: Configuration, connection: AbstractSqlConnection): ConnectionHooks {
  const { options } = internalsOf(connection);
  return {
    onCreateConnection: options.onCreateConnection ?? config.get('onCreateConnection'),
    onReserveConnection: options.onReserveConnection ?? config.get('onReserveConnection'),
  };
}

/** The ORM has no event for its closing, and Nest may close it before or after any other module. */
export function aroundClose(driver: IDatabaseDriver, around: (close: () => Promise<void>) => Promise<void>): void {
  const close = driver.close.bind(driver);
  driver.close = (force) => around(() => close(force));
}
