import type { SqlEntityManager } from '@mikro-orm/sql';
import { executeOn, type KyselyTransaction, withConnection } from '../compat/kysely.js';
import { converting } from './transactions.js';

/**
 * Lets the transaction go on after `work` has failed. The savepoint is left for the commit to release, which saves a
 * round trip, so `work` must not call this again.
 */
export async function recoverably<T>(em: SqlEntityManager, work: () => Promise<T>): Promise<T> {
  const transaction = em.getTransactionContext() as KyselyTransaction;
  const run = (sql: string): Promise<unknown> =>
    converting(
      em,
      withConnection(transaction, (connection) => executeOn(connection, sql, [])),
    );
  await run('savepoint fc_attempt');
  try {
    return await work();
  } catch (error) {
    // If the transaction is lost, the first error says why.
    await run('rollback to savepoint fc_attempt').catch(() => undefined);
    throw error;
  }
}
