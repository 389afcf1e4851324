import type { Limits } from '#language';
import type { DefaultAccess } from '../access/policy.js';
import type { LiveBus } from '../execute/bus.js';
import type { IdempotencyOptions } from '../idempotency/idempotently.js';
import type { Context } from '../request/rules.js';
import type { SchemaOptions } from '../schema/build-schema.js';
import type { AppLogic, Gate } from './logic/app-logic.js';
import type { OperationDefinition } from './logic/text-operations.js';

export type LimitsFunction = (
  context: Context,
  caller: { readonly trusted: boolean },
) => Partial<Limits> | undefined | PromiseLike<Partial<Limits> | undefined>;

export interface LiveOptions {
  /** How often every query is run again, for changes that nobody reports. 30 seconds by default; 0 for never. */
  readonly pollMs?: number;
  /** The longest that a stream lasts. Five minutes by default. */
  readonly maxAgeMs?: number;
  /** When the caller's sign-in ends: a date, or the milliseconds or seconds since 1970. */
  readonly expires?: (context: Context) => Date | number | null | undefined;
  /** The streams that one instance holds at once. 10,000 by default. */
  readonly maxStreams?: number;
  /** Tells the other instances of each commit. By default PostgreSQL does; `false` is for an app that has no other. */
  readonly bus?: LiveBus | false;
}

export interface EngineOptions extends Pick<SchemaOptions, 'marks' | 'functions'> {
  /** The rules for masters that have no `@Access`. `true` opens everything; by default they are closed. */
  readonly access?: DefaultAccess;
  /** ORM filters that a written row need not meet afterwards, such as soft delete. */
  readonly filtersMayLeave?: readonly string[];
  /** Named scripts, checked at start-up and served at `POST op/:name`. */
  readonly operations?: Readonly<Record<string, OperationDefinition>>;
  /** Refuses all text from clients, leaving them the named operations. */
  readonly onlyOperations?: boolean;
  /** A function gives each caller their own, once for each request. What is left out keeps its default. */
  readonly limits?: Partial<Limits> | LimitsFunction;
  /** Turn off for a pooler that cannot carry prepared statements. */
  readonly preparedStatements?: boolean;
  /** Makes a write with an `Idempotency-Key` header take effect once. */
  readonly idempotency?: IdempotencyOptions | boolean;
  /** Lets the app define entities while it runs. `pollMs` is how often it looks for changes; 0 for never. */
  readonly runtimeModels?: boolean | { readonly pollMs?: number };
  /** Gets what the app's developers should know, and its clients are not told. */
  readonly warn?: (message: string) => void;
  /** Who may see a query's SQL and plan, and why a request was refused. Nobody, by default. */
  readonly explain?: Gate;
  /** Who may use the route `dry-run`. Nobody, by default. */
  readonly dryRun?: Gate;
  /** Who may use the route `export`. Nobody, by default. */
  readonly export?: Gate;
  /** Serves queries that follow the data. */
  readonly live?: boolean | LiveOptions;
  /** Gives the app's listeners and operations in code, which exist only once all its providers do. */
  readonly logic?: () => AppLogic;
}
