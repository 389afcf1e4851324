import {
  type EntityManager,
  EventType,
  type IsolationLevel,
  type SessionContext,
  TransactionContext,
  TransactionEventBroadcaster,
} from '@mikro-orm/core';
import type { AbstractSqlConnection, SqlEntityManager } from '@mikro-orm/sql';
import {
  beforeEachQuery,
  connectionUnder,
  executeOn,
  type KyselyClient,
  type KyselyTransaction,
  withConnection,
} from '../compat/kysely.js';
import { internalsOf } from '../compat/orm-connection.js';
import { Interruption } from './cancellation.js';
import type { Deadline } from './deadline.js';
import { runStatement, type StatementTarget } from './run-statement.js';
import { Semaphore } from './semaphore.js';
import type { Server } from './server.js';
import type { Session } from './session.js';

export interface TransactionOptions {
  readonly em: SqlEntityManager;
  readonly server: Server;
  readonly deadline: Deadline;
  /** All statements see the state that the first one saw. */
  readonly snapshot: boolean;
}

/** As `em.transactional`, with the same events, but on any server and never past the deadline. */
export async function inOwnTransaction<T>(options: TransactionOptions, work: Work<T>): Promise<T> {
  const em = cleanFork(options.em);
  const events = new TransactionEventBroadcaster(em, { topLevelTransaction: true });
  await events.dispatchEvent(EventType.beforeTransactionStart);

  const { server, deadline } = options;
  const { connection } = server;
  const reservation = await deadline.race(server.reserve(deadline));
  const { channel } = reservation;
  const interruption = new Interruption(channel, deadline);
  let transaction: KyselyTransaction | undefined;
  let ending = EventType.afterTransactionCommit;
  try {
    transaction = await converting(em, begin(reservation.client, server, em, options.snapshot));
    if (!options.snapshot) await converting(em, prepareToWrite(transaction, server));
    await applySessionContext(transaction, connection, em);
    await events.dispatchEvent(EventType.afterTransactionStart, transaction);
    const result = await deadline.race(workIn(transaction, { em, connection, channel }, deadline, work));
    await deadline.race(events.dispatchEvent(EventType.beforeTransactionCommit, transaction));
    // Not raced: the answer must say truly whether the commit happened.
    await converting(em, connection.commit(transaction, undefined, em.getLoggerContext()));
    return result;
  } catch (error) {
    ending = EventType.afterTransactionRollback;
    await interruption.pending;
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

/** The settings for row-level security, unless the ORM puts them on each connection as it is taken from the pool. */
export function sessionContextOf(em: SqlEntityManager): SessionContext | undefined {
  return em.config.get('sessionContext') === 'connection' ? undefined : em.getSessionContext();
}

async function applySessionContext(
  transaction: KyselyTransaction,
  connection: AbstractSqlConnection,
  em: SqlEntityManager,
): Promise<void> {
  const context = sessionContextOf(em);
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

/** Savepoints nest but cannot overlap, so requests made at once in one transaction take turns. */
const turns = new WeakMap<KyselyTransaction, Semaphore>();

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
  const semaphore = turns.get(outer) ?? new Semaphore(1);
  turns.set(outer, semaphore);
  await semaphore.acquire(deadline);
  try {
    return await underSavepoint(outer, cleanFork(em), server, deadline, work);
  } finally {
    semaphore.release();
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
        const mayBeStale = server.driver.writes?.mayJoinStale;
        const joined: Work<T> = (session) => work({ ...session, mayBeStale });
        return await workIn(savepoint as KyselyTransaction, { em, connection, channel }, deadline, joined);
      } finally {
        interruption.disarm();
        await interruption.pending;
      }
    },
    { ctx: outer, eventBroadcaster, loggerContext: em.getLoggerContext() },
  );
}

export type Work<T> = (session: Session) => Promise<T>;

/** A manager with the request's schema, filters and session context, and nothing in its unit of work. */
function cleanFork(em: SqlEntityManager): SqlEntityManager {
  return em.fork({ clear: true, cloneEventManager: true });
}

/**
 * Runs `work` in an open transaction. Guards and hooks that use the app's injected manager
 * land in the same transaction, as under `em.transactional`, so they never wait for a second connection.
 */
async function workIn<T>(
  transaction: KyselyTransaction,
  target: StatementTarget,
  deadline: Deadline,
  work: Work<T>,
): Promise<T> {
  const { em } = target;
  // Running code cannot be stopped, but its statements can be refused once the request is.
  beforeEachQuery(transaction, () => deadline.check());
  em.setTransactionContext(transaction);
  const session: Session = {
    em,
    run: (statement, values) =>
      withConnection(transaction, () => {
        deadline.check();
        if (transaction.isCommitted || transaction.isRolledBack) throw new Error('The transaction is over.');
        return runStatement(target, statement, values);
      }),
  };

  const result = await TransactionContext.create(em, () => work(session));
  deadline.check();
  return result;
}

/** For a step that goes to the database without passing the ORM's conversion of errors. */
export async function converting<T>(em: Pick<EntityManager, 'getDriver'>, step: Promise<T>): Promise<T> {
  try {
    return await step;
  } catch (error) {
    throw em.getDriver().convertException(error as Error);
  }
}
