// Imported, since an app's tests may fake the global timers.
import { clearTimeout, setTimeout } from 'node:timers';
import type { AbstractSqlConnection, SqlEntityManager } from '@mikro-orm/sql';
import { executeOn, type KyselyTransaction, withConnection } from '../compat/kysely.js';
import type { CatalogQuery } from '../databases/catalog.js';

/** How long a start-up or a failed request waits for the catalog. */
const PATIENCE_MS = 3000;

/** On the primary, or in the manager's transaction, which may hold the only connection. It is not in the query log. */
export function catalogQuery(em: SqlEntityManager): CatalogQuery {
  return catalogQueryOn(em.getConnection('write'), em.getTransactionContext());
}

export function catalogQueryOn(connection: AbstractSqlConnection, transaction?: KyselyTransaction): CatalogQuery {
  return async <Row>(sql: string, values: readonly string[] = []) => {
    await connection.ensureConnection();
    return (await withConnection(transaction ?? connection.getClient(), (tied) =>
      executeOn(tied, sql, values),
    )) as Row[];
  };
}

/** Undefined where the database does not answer in time. */
export function unlessSlow<T>(work: Promise<T>): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, PATIENCE_MS, undefined);
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
