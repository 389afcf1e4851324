import { TransactionEventBroadcaster } from '@mikro-orm/core';
import type { SqlEntityManager } from '@mikro-orm/sql';
import type { Deadline } from './deadline.js';
import { Gate } from './gate.js';
import { Interruption } from './interruption.js';
import type { KyselyTransaction } from './orm-internals.js';
import type { Server } from './server.js';
import { cleanFork, converting, workIn, type Work } from './transaction-scope.js';

/** Savepoints nest but cannot overlap, so requests made at once in one transaction take turns. */
const turns = new WeakMap<KyselyTransaction, Gate>();

/**
 * Runs in the transaction that the app has open on `em`, under a savepoint, so that a failure leaves that transaction
 * as it was. A stopped request is waited for rather than raced: none of it may run once the savepoint is gone.
 */
export async function inJoinedTransaction<T>(
  em: SqlEntityManager,
  server: Server,
  deadline: Deadline,
  work: Work<T>,
): Promise<T> {
  const outer = em.getTransactionContext() as KyselyTransaction;
  const gate = turns.get(outer) ?? new Gate(1);
  turns.set(outer, gate);
  await gate.enter(deadline);
  try {
    return await underSavepoint(outer, cleanFork(em), server, deadline, work);
  } finally {
    gate.leave();
  }
}

async function underSavepoint<T>(
  outer: KyselyTransaction,
  em: SqlEntityManager,
  server: Server,
  deadline: Deadline,
  work: Work<T>,
): Promise<T> {
  const { connection } = server;
  const channel = await converting(em, server.channelOf(outer));
  const eventBroadcaster = new TransactionEventBroadcaster(em, { topLevelTransaction: false });

  return connection.transactional(
    async (savepoint) => {
      const interruption = new Interruption(channel, deadline);
      try {
        return await workIn(savepoint as KyselyTransaction, { em, connection, channel }, deadline, work);
      } finally {
        interruption.disarm();
        await interruption.underWay;
      }
    },
    { ctx: outer, eventBroadcaster, loggerContext: em.getLoggerContext() },
  );
}
