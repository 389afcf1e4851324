import type { SqlEntityManager } from '@mikro-orm/sql';
import type { Change } from '#engine';
import type { FcRunner } from '../fc.runner.js';

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- apps name their own context type
type AnyContext = any;

/** What a listener or an operation has of the request that it runs in. */
interface Surroundings<Context> {
  /** What the `context` option gave for the caller. */
  readonly context: Context;
  /** The transaction's manager. It is flushed afterwards. */
  readonly em: SqlEntityManager;
  /** Runs under the caller's rules and guards. */
  readonly fc: FcRunner;
  /** Runs under none, but with the caller's context, so that listeners still know who it was. */
  readonly trusted: FcRunner;
  /** The transaction will be rolled back. */
  readonly dryRun: boolean;
}

/** What `beforeWrite` and `afterWrite` get, once for each statement. */
export interface WriteEvent<Context = AnyContext> extends Surroundings<Context> {
  readonly changes: readonly Change[];
}

/** What `afterCommit` gets, once for each request. */
export interface CommitEvent<Context = AnyContext> {
  readonly changes: readonly Change[];
  readonly context: Context;
}

/** What an operation's `run` gets. */
export interface OperationCall<Args = Record<string, unknown>, Context = AnyContext> extends Surroundings<Context> {
  readonly args: Args;
}
