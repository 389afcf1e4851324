import type { SqlEntityManager } from '@mikro-orm/sql';
import type { TransactionListener } from '../compat/transaction-end.js';
import type { ConsumeRows, Snapshot, SqlStatement } from './driver.js';
import type { RequestBudget } from './request-budget.js';

/** One request's access to the database. */
export interface Session {
  readonly inTransaction?: true;
  /** In a write, the manager whose unit of work and transaction the request uses. */
  readonly em: SqlEntityManager;
  /** Set in a write whose transaction may show rows as they were before its locks. */
  readonly snapshot?: Snapshot;
  /** Each may explain a commit that fails, as on a deferred constraint. Absent where the app commits. */
  readonly commitErrors?: ((error: unknown) => Promise<Error | undefined>)[];
  /** In a transaction: tells the listener what becomes of this request's work, whoever ends the transaction. */
  listenToEnd?(listener: TransactionListener): Promise<void>;

  /** Values are strings, numbers, booleans, buffers or null, as the database reads them; for MySQL, also rows of them. */
  run(statement: SqlStatement, values: readonly unknown[]): Promise<string | null>;
  /** In a transaction: the same for a statement of many rows. Nothing else can run on the session meanwhile. */
  stream?(statement: SqlStatement, values: readonly unknown[], consume: ConsumeRows): Promise<void>;
}

/** Runs one statement, within the given budget. */
export type Send = (
  statement: SqlStatement,
  values: readonly unknown[],
  budget: RequestBudget,
) => Promise<string | null>;

export type Work<T> = (session: Session) => Promise<T>;

/** Lets a request be stopped from outside. Cheaper to make than an AbortSignal, which matters on the fast path. */
export interface Cancellation {
  /** Calls the listener if the client leaves. Returns the way to stop listening. */
  onCancel(listener: () => void): () => void;
}

/** The sending of an answer to its client. */
export interface Delivery {
  /** Whether the answer has been serialized and handed to the socket. */
  readonly isWritten: boolean;
  /** Calls the listener once the client has the answer or has left, or soon if that is so already. */
  onEnd(listener: () => void): void;
  abort(): void;
}

export interface SessionOptions {
  /** The request's own manager, which has its schema, filter parameters, session context and any open transaction. */
  readonly em: SqlEntityManager;
  readonly budget: RequestBudget;
  /** The work calls the app's code, which may make requests and savepoints of its own. */
  readonly nests?: boolean;
}

export interface ReadOptions extends SessionOptions {
  /** Several statements will run, and must see one state of the database. */
  readonly snapshot: boolean;
  /** Do not use a replica. */
  readonly primary: boolean;
}
