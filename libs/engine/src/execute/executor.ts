import { DriverException, FlushMode } from '@mikro-orm/core';
import type { AbstractSqlConnection, SqlEntityManager } from '@mikro-orm/sql';
import { FcError, limitExceeded, type Limits } from '#language';
import { currentManager } from '../compat/entity-manager.js';
import { Interruption } from './cancellation.js';
import type { Driver, SqlStatement } from './driver.js';
import { contended, markedLimit, SNAPSHOT_MARKER, tooCostly } from './errors.js';
import { autoFlush, flushInTransaction, flushQueued } from './pending-changes.js';
import type { RequestBudget } from './request-budget.js';
import { retrying, RetryRequest } from './retry.js';
import { refusingWrites, rolledBack, withDeferredTested } from './rolled-back.js';
import { runStatement } from './run-statement.js';
import { Server } from './server.js';
import type { ReadOptions, Send, SessionOptions, Work } from './session.js';
import { TickBatcher } from './tick-batcher.js';
import type { Warn } from './transaction-events.js';
import { inJoinedTransaction, inOwnTransaction, sessionContextOf } from './transactions.js';

/** Runs work on a session under the time limit, and turns the database's failures into coded errors. */
export class Executor {
  private readonly servers = new Map<AbstractSqlConnection, Server>();
  private readonly batcher = new TickBatcher();

  constructor(
    private readonly driver: Driver,
    private readonly warn: Warn = () => undefined,
  ) {}

  /** Whether all connections have been given back, those that had a statement to cancel too. */
  get isIdle(): boolean {
    return [...this.servers.values()].every(({ isIdle }) => isIdle);
  }

  /** Where statements are running, waits for the other requests that this turn of the event loop brings. */
  endOfTurn(): Promise<void> | undefined {
    return this.batcher.endOfTurn();
  }

  /** How many connections to the primary requests may hold at once. */
  connectionsFor(em: SqlEntityManager, limits: Limits): Promise<number> {
    return this.serverFor(em, 'write').share(limits);
  }

  read<T>(options: ReadOptions, work: Work<T>): Promise<T> {
    const em = currentManager(options.em);
    if (em.isInTransaction()) return this.readInAppTransaction(em, options, work);
    const flush = autoFlush(em);
    // What was just flushed may not have reached a replica yet.
    if (flush) return flush.then(() => this.readFrom('write', em, options, work));
    const primary = options.primary || !em.config.get('preferReadReplicas');
    return this.readFrom(primary ? 'write' : 'read', em, options, work);
  }

  /** Reads from the primary. No connection is held but for a statement, so `work` may wait for another's answer. */
  readByStatement<T>({ em, budget }: SessionOptions, work: (send: Send) => Promise<T>): Promise<T> {
    const server = this.serverFor(em, 'write');
    const send: Send = (statement, values, within) => {
      if (!sessionContextOf(em)) return this.runAlone(em, server, within, statement, values);
      const options = { em, server, budget: within, warn: this.warn, snapshot: true };
      return retrying(within.deadline, this.isTransient, () =>
        inOwnTransaction(options, (session) => session.run(statement, values)),
      );
    };
    return this.translating(budget, () => budget.deadline.race(work(send)));
  }

  /** In one transaction. `work` may be called again after a deadlock, so it keeps nothing between calls. */
  write<T>(options: SessionOptions, work: Work<T>): Promise<T> {
    return this.writing(options, flushedAfter(work));
  }

  /** The same up to the commit, in whose place it rolls back. */
  dryRun<T>(options: SessionOptions, work: Work<T>): Promise<T> {
    return rolledBack((undone) => this.writing(options, undone), withDeferredTested(this.driver, flushedAfter(work)));
  }

  /** One snapshot for code that must not write. It is the primary's, since requests that join a transaction assume so. */
  readOnly<T>(options: SessionOptions, work: Work<T>): Promise<T> {
    return rolledBack(
      (undone) => this.read({ ...options, snapshot: true, primary: true }, undone),
      refusingWrites(work),
    );
  }

  /** Whether a transaction that failed so may succeed if it is run again. */
  readonly isTransient = (error: unknown): boolean =>
    error instanceof DriverException && this.driver.isTransient(error);

  private async writing<T>(options: SessionOptions, work: Work<T>): Promise<T> {
    const em = currentManager(options.em);
    if (em.isInTransaction()) {
      await flushInTransaction(em);
      return this.inAppTransaction(em, options, true, work);
    }
    await autoFlush(em);
    return this.inNewTransaction(em, this.serverFor(em, 'write'), options, false, work);
  }

  private async readInAppTransaction<T>(em: SqlEntityManager, options: ReadOptions, work: Work<T>): Promise<T> {
    if (em.config.get('flushMode') !== FlushMode.COMMIT) await flushInTransaction(em);
    return this.inAppTransaction(em, options, false, work);
  }

  private readFrom<T>(type: 'read' | 'write', em: SqlEntityManager, options: ReadOptions, work: Work<T>): Promise<T> {
    const server = this.serverFor(em, type);
    // Row-level security needs a transaction to hold its settings.
    if (options.snapshot || sessionContextOf(em)) {
      return this.inNewTransaction(em, server, options, options.snapshot, work);
    }
    const { budget } = options;
    return this.translating(budget, () =>
      budget.deadline.race(
        work({ em, run: (statement, values) => this.runAlone(em, server, budget, statement, values) }),
      ),
    );
  }

  /** Holds a connection only for as long as the statement runs. */
  private runAlone(
    em: SqlEntityManager,
    server: Server,
    budget: RequestBudget,
    statement: SqlStatement,
    values: readonly unknown[],
  ): Promise<string | null> {
    return retrying(budget.deadline, this.isTransient, async () => {
      const lease = await server.borrow(budget);
      const { channel } = lease;
      const interruption = new Interruption(channel, budget.deadline);
      this.batcher.statementStarted();
      try {
        return await runStatement(
          { em, connection: server.connection, channel, budget, inTransaction: false },
          statement,
          values,
        );
      } finally {
        // Before the release, so that requests in the queue for a connection get theirs together too.
        await this.batcher.statementEnded();
        interruption.release(lease);
      }
    });
  }

  private inNewTransaction<T>(
    em: SqlEntityManager,
    server: Server,
    { budget, nests }: SessionOptions,
    snapshot: boolean,
    work: Work<T>,
  ): Promise<T> {
    return this.translating(budget, () =>
      retrying(budget.deadline, this.isTransient, () =>
        inOwnTransaction({ em, server, budget, warn: this.warn, snapshot, nests }, work),
      ),
    );
  }

  /** A deadlock is not retried here: the locks that caused it may be the app's, and only the app can let them go. */
  private inAppTransaction<T>(
    em: SqlEntityManager,
    { budget }: SessionOptions,
    writes: boolean,
    work: Work<T>,
  ): Promise<T> {
    const server = this.serverFor(em, 'write');
    return this.translating(budget, () =>
      retrying(
        budget.deadline,
        () => false,
        () => inJoinedTransaction({ em, server, budget, warn: this.warn, writes }, work),
      ),
    );
  }

  private async translating<T>(budget: RequestBudget, run: () => Promise<T>): Promise<T> {
    budget.inSession = true;
    try {
      return await run();
    } catch (error) {
      // An answer that is ready is given, however late. The database's error may be its way of stopping.
      const reason = error instanceof FcError ? budget.deadline.reason : budget.deadline.poll();
      throw reason ?? this.translateError(error, budget.limits);
    }
  }

  /** What did not come from the database is the app's own, and passes unchanged. */
  private translateError(error: unknown, limits: Limits): unknown {
    if (error instanceof RetryRequest) return error.fallback;
    if (!(error instanceof DriverException)) return error;
    if (error.message.includes(SNAPSHOT_MARKER)) return contended(error);
    const limit = markedLimit(error.message);
    if (limit === 'timeoutMs') return tooCostly();
    return limit ? limitExceeded(limit, limits) : (this.driver.translateError(error) ?? error);
  }

  private serverFor(em: SqlEntityManager, type: 'read' | 'write'): Server {
    const connection = em.getConnection(type);
    let server = this.servers.get(connection);
    if (!server) this.servers.set(connection, (server = new Server(connection, this.driver)));
    return server;
  }
}

function flushedAfter<T>(work: Work<T>): Work<T> {
  return async (session) => {
    const result = await work(session);
    await flushQueued(session.em);
    return result;
  };
}
