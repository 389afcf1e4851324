import { TransactionContext, type EntityManager } from '@mikro-orm/core';
import type { SqlEntityManager } from '@mikro-orm/sql';
import type { Deadline } from './deadline.js';
import type { KyselyTransaction } from './orm-internals.js';
import { runStatement, type Route } from './run-statement.js';
import type { Session } from './session.js';

export type Work<T> = (session: Session) => Promise<T>;

/** A manager with the request's schema, filters and session context, and nothing in its unit of work. */
export function cleanFork(em: SqlEntityManager): SqlEntityManager {
  return em.fork({ clear: true, cloneEventManager: true });
}

/**
 * Runs `work` in an open transaction. Guards and hooks that use the app's injected manager
 * land in the same transaction, as under `em.transactional`, so they never wait for a second connection.
 */
export async function workIn<T>(
  transaction: KyselyTransaction,
  route: Route,
  deadline: Deadline,
  work: Work<T>,
): Promise<T> {
  const { em } = route;
  fence(transaction, deadline);
  em.setTransactionContext(transaction);
  const session: Session = {
    em,
    run: (statement, values) =>
      transaction.getExecutor().provideConnection(() => {
        deadline.check();
        if (transaction.isCommitted || transaction.isRolledBack) throw new Error('The transaction is over.');
        return runStatement(route, statement, values);
      }),
  };

  const result = await TransactionContext.create(em, () => work(session));
  deadline.check();
  return result;
}

/** Code cannot be stopped from outside, but it can be kept from sending statements once its request is. */
function fence(transaction: KyselyTransaction, deadline: Deadline): void {
  const execute = transaction.executeQuery.bind(transaction);
  transaction.executeQuery = async (query, options) => {
    deadline.check();
    return execute(query, options);
  };
}

/** For a step that goes to the database without passing the ORM's conversion of errors. */
export async function converting<T>(em: Pick<EntityManager, 'getDriver'>, step: Promise<T>): Promise<T> {
  try {
    return await step;
  } catch (error) {
    throw em.getDriver().convertException(error as Error);
  }
}
