import type { AbstractSqlConnection } from '@mikro-orm/sql';
import type { FcError } from '#language';
import type { KyselyConnection } from '../compat/kysely.js';

/** How statements run on one kind of database. */
export interface Driver {
  /** Called once for the primary and once for each replica. */
  open(connection: AbstractSqlConnection): Promise<Pool>;
  /** What it takes, beyond `begin`, for a write's locks and reads to behave as they do in PostgreSQL. */
  readonly writes?: {
    readonly isolation?: 'read committed';
    readonly statements?: readonly string[];
    /** The app's own transaction may be at a level where a row that has changed is locked without an error. */
    readonly mayJoinStale?: boolean;
  };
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
}

/** One connection. */
export interface Channel {
  /** The most values that one statement can bind. */
  readonly maxParameters: number;
  /** Answers with the first column of the first row. `text` is the statement's, after the app's `onQuery`. */
  query(statement: SqlStatement, text: string, values: readonly unknown[]): Promise<string | null>;
  /** Stops whatever is running. Never fails, and once it is done it can stop nothing more. */
  interrupt(): Promise<void>;
  /** Keeps the connection from being used again. */
  discard(): void;
}

export interface Lease {
  readonly channel: Channel;
  release(): void;
}

/** SQL with numbered placeholders, whose answer is the first column of its first row. One object per cached plan. */
export interface SqlStatement {
  readonly text: string;
}
