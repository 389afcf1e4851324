import { setTimeout as sleep } from 'node:timers/promises';
import { type EntityManager, type IsolationLevel, type SessionContext, TransactionContext } from '@mikro-orm/core';
import type { AbstractSqlConnection, SqlEntityManager } from '@mikro-orm/sql';
import {
  aroundEachQuery,
  connectionUnder,
  type KyselyClient,
  type KyselyTransaction,
  withConnection,
} from '../compat/kysely.js';
import { internalsOf } from '../compat/orm-connection.js';
import { listenToEnd, takeListeners, type TransactionListener } from '../compat/transaction-end.js';
import { Interruption } from './cancellation.js';
import { noteFailure } from './failed-statement.js';
import { FailureWatch } from './failure-watch.js';
import type { RequestBudget } from './request-budget.js';
import { explainedCommitError } from './rolled-back.js';
import { runStatement, type StatementTarget, streamStatement } from './run-statement.js';
import { Semaphore } from './semaphore.js';
import type { Server } from './server.js';
import type { Session, Work } from './session.js';
import { TransactionEvents, type Warn } from './transaction-events.js';

interface TransactionOptions {
  readonly em: SqlEntityManager;
  readonly server: Server;
  readonly budget: RequestBudget;
  readonly warn: Warn;
}

interface OwnOptions extends TransactionOptions {
  /** All statements see the state that the first one saw. */
  readonly snapshot: boolean;
  readonly nests?: boolean;
}

interface JoinedOptions extends TransactionOptions {
  readonly writes: boolean;
}

/** How long work that has been stopped gets to leave its savepoints. */
const UNWINDING_MS = 250;

/** As `em.transactional`, with the same events, but on any server and never past the deadline. */
export async function inOwnTransaction<T>(options: OwnOptions, work: Work<T>): Promise<T> {
  const em = cleanFork(options.em);
  const events = new TransactionEvents(em, true, options.warn);
  await events.beforeStart();

  const { server, budget } = options;
  const { deadline } = budget;
  const { connection } = server;
  const reservation = await deadline.race(server.reserve(budget));
  const { channel } = reservation;
  const interruption = new Interruption(channel, deadline);
  const commitErrors: Session['commitErrors'] = [];
  // Requests that hooks have made are told here too, since a subscriber may need the connection that this one holds.
  const listeners: TransactionListener[] = [events];
  let transaction: KyselyTransaction | undefined;
  let running: Promise<T> | undefined;
  let watch: FailureWatch | undefined;
  try {
    transaction = await converting(em, begin(reservation.client, server, em, options.snapshot));
    if (!options.snapshot) {
      await converting(em, server.enterWrite(transaction, false));
      watch = new FailureWatch(await connectionUnder(transaction), server.driver);
    }
    await applySessionContext(transaction, connection, em);
    await events.afterStart(transaction);
    const owned: Work<T> = (session) =>
      work({ ...session, commitErrors, listenToEnd: async (listener) => void listeners.push(listener) });
    running = workIn(transaction, { em, connection, channel, budget, inTransaction: true }, owned);
    const result = await deadline.race(running);
    for (const listener of listeners) {
      await deadline.race(listener.beforeCommit(transaction));
      listeners.push(...(await takeListeners(connection, transaction)));
    }
    await watch?.assertUsable();
    deadline.check();
    // Not raced: the answer must say truly whether the commit happened.
    await commit(transaction, connection, em, commitErrors);
    return result;
  } catch (error) {
    await interruption.pending;
    // A savepoint that is left later would reach whoever has the connection by then.
    const isStuck = options.nests && running && !(await settlesSoon(running));
    if (transaction) {
      await events.beforeRollback(transaction);
      listeners.push(...(await takeListeners(connection, transaction)));
      // A rollback that fails must not hide why it was needed.
      await Promise.allSettled([connection.rollback(transaction, undefined, em.getLoggerContext())]);
    }
    if (isStuck || !transaction?.isRolledBack) channel.discard();
    // Whatever the app's code made of a deadlock, the request runs again.
    throw watch?.transient ? em.getDriver().convertException(watch.transient) : error;
  } finally {
    watch?.stop();
    interruption.release(reservation);
    for (const listener of listeners) {
      if (transaction)
        await (transaction.isCommitted ? listener.afterCommit(transaction) : listener.afterRollback(transaction));
    }
  }
}

function settlesSoon(work: Promise<unknown>): Promise<boolean> {
  return Promise.race([Promise.allSettled([work]).then(() => true), sleep(UNWINDING_MS, false, { ref: false })]);
}

async function commit(
  transaction: KyselyTransaction,
  connection: AbstractSqlConnection,
  em: SqlEntityManager,
  explanations: NonNullable<Session['commitErrors']>,
): Promise<void> {
  try {
    await converting(em, connection.commit(transaction, undefined, em.getLoggerContext()));
  } catch (error) {
    throw await explainedCommitError(explanations, error);
  }
}

async function begin(
  client: KyselyClient,
  { connection, driver }: Server,
  em: SqlEntityManager,
  snapshot: boolean,
): Promise<KyselyTransaction> {
  const builder = client.startTransaction();
  const level = snapshot ? 'repeatable read' : driver.writeIsolation;
  const transaction = await (level ? builder.setIsolationLevel(level) : builder).execute();
  const options = { isolationLevel: level as IsolationLevel | undefined };
  for (const sql of em.getPlatform().getBeginTransactionSQL(options)) {
    internalsOf(connection).logQuery(sql, em.getLoggerContext());
  }
  return transaction;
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

/** Savepoints nest but cannot overlap, so requests made at once in one transaction take turns. */
const turns = new WeakMap<KyselyTransaction, Semaphore>();

/**
 * Runs in the transaction that the app has open on `em`, under a savepoint, so that a failure leaves that transaction
 * as it was. A stopped request is waited for rather than raced: none of it may run once the savepoint is gone.
 */
export async function inJoinedTransaction<T>(options: JoinedOptions, work: Work<T>): Promise<T> {
  const { em } = options;
  const outer = em.getTransactionContext() as KyselyTransaction;
  const semaphore = turns.get(outer) ?? new Semaphore(1);
  turns.set(outer, semaphore);
  await semaphore.acquire(options.budget.deadline);
  try {
    return await underSavepoint(outer, { ...options, em: cleanFork(em) }, work);
  } finally {
    semaphore.release();
  }
}

/** A savepoint commits nothing, so subscribers hear of a write's commit only when the app's transaction ends. */
async function underSavepoint<T>(outer: KyselyTransaction, options: JoinedOptions, work: Work<T>): Promise<T> {
  const { em, server, budget } = options;
  const { connection } = server;
  const channel = await converting(em, server.channelOf(outer));
  const events = options.writes ? new TransactionEvents(em, false, options.warn) : undefined;
  await events?.beforeStart(outer);

  const inSavepoint = async (savepoint: KyselyTransaction): Promise<T> => {
    const watch = options.writes ? new FailureWatch(await connectionUnder(savepoint), server.driver) : undefined;
    // Work that is stuck may outlast its transaction.
    const stopListening = watch && budget.deadline.onStop(watch.stop);
    const interruption = new Interruption(channel, budget.deadline);
    try {
      if (events?.awaitsEnd) await listenToEnd(connection, savepoint, events);
      await events?.afterStart(savepoint);
      const entry = options.writes ? await converting(em, server.enterWrite(savepoint, true)) : {};
      const joined: Work<T> = (session) =>
        work({ ...session, snapshot: entry.snapshot, listenToEnd: (each) => listenToEnd(connection, savepoint, each) });
      const result = await workIn(savepoint, { em, connection, channel, budget, inTransaction: true }, joined);
      await watch?.assertUsable();
      if (entry.leave) await converting(em, entry.leave());
      return result;
    } catch (error) {
      await events?.beforeRollback(savepoint);
      throw error;
    } finally {
      watch?.stop();
      stopListening?.();
      interruption.disarm();
      await interruption.pending;
    }
  };
  return connection.transactional((savepoint) => inSavepoint(savepoint as KyselyTransaction), {
    ctx: outer,
    loggerContext: em.getLoggerContext(),
  });
}

/** A manager with the request's schema, filters and session context, and nothing in its unit of work. */
function cleanFork(em: SqlEntityManager): SqlEntityManager {
  return em.fork({ clear: true, cloneEventManager: true });
}

/**
 * Runs `work` in an open transaction. Guards and hooks that use the app's injected manager
 * land in the same transaction, as under `em.transactional`, so they never wait for a second connection.
 */
async function workIn<T>(transaction: KyselyTransaction, target: StatementTarget, work: Work<T>): Promise<T> {
  const { em } = target;
  const { deadline } = target.budget;
  // Running code cannot be stopped, but its statements can be refused once the request is.
  aroundEachQuery(
    transaction,
    () => deadline.check(),
    (error, sql) => noteFailure(error, { sql }),
  );
  em.setTransactionContext(transaction);
  const inTurn = <R>(send: () => Promise<R>): Promise<R> =>
    withConnection(transaction, () => {
      deadline.check();
      if (transaction.isCommitted || transaction.isRolledBack) throw new Error('The transaction is over.');
      return send();
    });
  const session: Session = {
    em,
    inTransaction: true,
    run: (statement, values) => inTurn(() => runStatement(target, statement, values)),
    stream: (statement, values, consume) => inTurn(() => streamStatement(target, statement, values, consume)),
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
