import type { AbstractSqlConnection, SqlEntityManager } from '@mikro-orm/sql';
import type { FcError } from '#language';
import type { KyselyConnection } from '../compat/kysely.js';
import type { Deadline } from './deadline.js';

/** How statements run on one kind of database. */
export interface Driver {
  /** Called once for the primary and once for each replica. */
  open(connection: AbstractSqlConnection): Promise<Pool>;
  /** The level at which what a write reads after waiting for a lock is from after the wait, whatever the default. */
  readonly writeIsolation?: 'read committed';
  /** Tests the constraints that wait for the commit, in a transaction that will have none. */
  testDeferred?(em: SqlEntityManager): Promise<void>;
  /** Whether a transaction that failed so may succeed if it is run again. */
  isTransient(error: Error): boolean;
  /** The coded error for a failure of the database. Nothing where the fault can only be a bug. */
  translateError(error: Error): FcError | undefined;
}

/** The connections to one server. */
export interface Pool {
  readonly size: number;
  /** A connection for one statement, where that can be had faster than through the ORM. */
  readonly borrow?: () => Promise<Lease>;
  /** The channel for a connection that the ORM handed out. */
  channelOf(connection: KyselyConnection): Promise<Channel>;
  /** Readies a transaction that has just begun for a write, or with `joined` a savepoint in one of the app's. */
  enterWrite?(connection: KyselyConnection, joined: boolean): Promise<WriteEntry>;
}

export interface WriteEntry {
  readonly snapshot?: Snapshot;
  /** Gives the app's transaction its own settings back, after a write that has not been rolled back. */
  readonly leave?: () => Promise<void>;
}

/**
 * A transaction of the app's may show rows as they were before a write took its locks. A select that locks reads past a
 * `passable` snapshot, and nothing reads past a `fixed` one.
 */
export type Snapshot = 'passable' | 'fixed';

/** One connection. */
export interface Channel {
  /** The most values that one statement can bind. */
  readonly maxParameters: number;
  /** Answers with the first column of the first row. `text` is the statement's, after the app's `onQuery`. */
  query(statement: SqlStatement, text: string, values: readonly unknown[], context: StatementContext): Promise<Answer>;
  /** In a transaction: reads the first column of every row, no faster than `consume` takes them. */
  stream(
    statement: SqlStatement,
    text: string,
    values: readonly unknown[],
    context: StatementContext,
    consume: ConsumeRows,
  ): Promise<void>;
  /** Stops whatever is running. Never fails, and once it is done it can stop nothing more. */
  interrupt(): Promise<void>;
  /** Keeps the connection from being used again. */
  discard(): void;
}

export type ConsumeRows = (rows: (string | null)[]) => Promise<void>;

/** A long text may come as its bytes. */
export type Answer = string | Buffer | null;

export interface StatementContext {
  readonly budget: { readonly deadline: Deadline };
  readonly inTransaction: boolean;
}

export interface Lease {
  readonly channel: Channel;
  release(): void;
}

/** SQL with numbered placeholders, whose answer is the first column of its first row. One object per cached plan. */
export interface SqlStatement {
  readonly text: string;
  /** It has sub-selects for each of many rows, so the estimates of its cost multiply. */
  readonly multiplies?: boolean;
  /** The names of its tables, and those of the columns that it looks bound values up in. */
  readonly lookups?: { readonly tables: readonly string[]; readonly columns: readonly string[] };
}
