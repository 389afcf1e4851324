import { EventType, TransactionEventBroadcaster, type IsolationLevel } from '@mikro-orm/core';
import type { AbstractSqlConnection, SqlEntityManager } from '@mikro-orm/sql';
import type { Deadline } from './deadline.js';
import { Interruption } from './interruption.js';
import { connectionUnder, executeOn, internalsOf, type KyselyClient, type KyselyTransaction } from './orm-internals.js';
import type { Server } from './server.js';
import { cleanFork, converting, workIn, type Work } from './transaction-scope.js';

export interface TransactionPlan {
  readonly em: SqlEntityManager;
  readonly server: Server;
  readonly deadline: Deadline;
  /** All statements see the state that the first one saw. */
  readonly snapshot: boolean;
}

/** As `em.transactional`, with the same events, but on any server and never past the deadline. */
export async function inOwnTransaction<T>(plan: TransactionPlan, work: Work<T>): Promise<T> {
  const em = cleanFork(plan.em);
  const events = new TransactionEventBroadcaster(em, { topLevelTransaction: true });
  await events.dispatchEvent(EventType.beforeTransactionStart);

  const { server, deadline } = plan;
  const { connection } = server;
  const reservation = await deadline.race(server.reserve(deadline));
  const { channel } = reservation;
  const interruption = new Interruption(channel, deadline);
  let transaction: KyselyTransaction | undefined;
  let ending = EventType.afterTransactionCommit;
  try {
    transaction = await converting(em, begin(reservation.client, server, em, plan.snapshot));
    if (!plan.snapshot) await converting(em, prepareToWrite(transaction, server));
    await applySessionContext(transaction, connection, em);
    await events.dispatchEvent(EventType.afterTransactionStart, transaction);
    const result = await deadline.race(workIn(transaction, { em, connection, channel }, deadline, work));
    await deadline.race(events.dispatchEvent(EventType.beforeTransactionCommit, transaction));
    // Not raced: the answer must say truly whether the commit happened.
    await converting(em, connection.commit(transaction, undefined, em.getLoggerContext()));
    return result;
  } catch (error) {
    ending = EventType.afterTransactionRollback;
    await interruption.underWay;
    if (!transaction || !(await rolledBack(transaction, connection, em, events))) channel.discard();
    throw error;
  } finally {
    interruption.release(reservation);
    // Work that outlives a rollback keeps the dead transaction, so that it can change nothing.
    if (transaction?.isCommitted) em.resetTransactionContext();
    if (transaction) await events.dispatchEvent(ending, transaction);
  }
}

async function begin(
  client: KyselyClient,
  { connection, driver }: Server,
  em: SqlEntityManager,
  snapshot: boolean,
): Promise<KyselyTransaction> {
  const builder = client.startTransaction();
  const level = snapshot ? 'repeatable read' : driver.writes?.isolation;
  const transaction = await (level ? builder.setIsolationLevel(level) : builder).execute();
  const options = { isolationLevel: level as IsolationLevel | undefined };
  for (const sql of em.getPlatform().getBeginTransactionSQL(options)) {
    internalsOf(connection).logQuery(sql, em.getLoggerContext());
  }
  return transaction;
}

async function prepareToWrite(transaction: KyselyTransaction, { driver }: Server): Promise<void> {
  for (const sql of driver.writes?.statements ?? []) await executeOn(await connectionUnder(transaction), sql, []);
}

async function applySessionContext(
  transaction: KyselyTransaction,
  connection: AbstractSqlConnection,
  em: SqlEntityManager,
): Promise<void> {
  const context = em.getTransactionSessionContext();
  if (!context) return;
  await converting(em, internalsOf(connection).applySessionContext(transaction, context, em.getLoggerContext()));
}

/** A rollback that fails must not hide why it was needed. */
async function rolledBack(
  transaction: KyselyTransaction,
  connection: AbstractSqlConnection,
  em: SqlEntityManager,
  events: TransactionEventBroadcaster,
): Promise<boolean> {
  await Promise.allSettled([events.dispatchEvent(EventType.beforeTransactionRollback, transaction)]);
  await Promise.allSettled([connection.rollback(transaction, undefined, em.getLoggerContext())]);
  return transaction.isRolledBack;
}
