import { executeOn, type KyselyConnection, watchQueries } from '../compat/kysely.js';
import type { Driver } from './driver.js';

const ROLLBACK = /^rollback\b/i;

/**
 * Notices statements that fail in a transaction, since the app's code may catch their errors and go on. PostgreSQL
 * would then answer the commit with a silent rollback. After a deadlock, MySQL would commit each later statement alone.
 */
export class FailureWatch {
  readonly stop: () => void;
  /** The failure after which the transaction can only be run again. */
  transient: Error | undefined;
  private last: Error | undefined;
  private fatal: Error | undefined;

  constructor(
    private readonly connection: KyselyConnection,
    driver: Driver,
  ) {
    this.stop = watchQueries(connection, {
      before: (sql) => {
        if (this.fatal && !ROLLBACK.test(sql)) throw this.fatal;
      },
      failed: (error, sql) => {
        this.last = error;
        if (driver.isTransient(error)) this.transient ??= error;
        if (this.transient || ROLLBACK.test(sql)) this.fatal ??= error;
      },
    });
  }

  /** Before the commit. Gives a promise only where the database has to be asked. */
  assertUsable(): Promise<unknown> | undefined {
    const cause = this.last;
    if (!cause) return undefined;
    return executeOn(this.connection, 'select 1', []).catch(() => {
      throw new Error(`The app's code caught an error that has ended its transaction: ${cause.message}`, { cause });
    });
  }
}
