import type { Location, Span } from './span.js';

export type ErrorCode =
  | 'BAD_REQUEST'
  | 'SYNTAX_ERROR'
  | 'UNKNOWN_NAME'
  | 'INVALID_QUERY'
  | 'MISSING_ARGUMENT'
  | 'INVALID_VALUE'
  | 'LIMIT_EXCEEDED'
  | 'FORBIDDEN'
  | 'NOT_FOUND'
  | 'CONFLICT'
  | 'UNAVAILABLE'
  | 'TIMEOUT';

/** One fault in written data, at a path like `lines[1].quantity`. */
export interface Issue {
  readonly path: string;
  readonly message: string;
}

/** Why a request is `FORBIDDEN`. It shows the app's rules, so only callers whom `explain` allows are sent it. */
export interface Refusal {
  readonly entity?: string;
  /** Set in place of `entity` where an operation was refused. */
  readonly operation?: string;
  readonly action: 'read' | 'create' | 'update' | 'delete' | 'change' | 'call';
  readonly property?: string;
  /** The condition that did not hold. False where the rule is false, its function gave false, or there is none. */
  readonly rule?: string | false;
  /** Set where no rule refused, but a guard or an ORM filter. */
  readonly by?: 'guard' | 'filter';
  /** Whether it was tested on the rows as they were, or as the write left them. */
  readonly phase: 'before' | 'after';
  /** The names that the rule reads, and for which the context has no value of the right type. */
  readonly missing: readonly string[];
}

export interface ErrorDetails {
  readonly hint?: string;
  readonly span?: Span;
  readonly issues?: readonly Issue[];
  /** For the app's logs; never sent to a client. */
  readonly cause?: unknown;
}

/** Every refusal, from any stage. Its message and hint are safe to show to the caller. */
export class FcError extends Error {
  override readonly name = 'FcError';
  readonly hint?: string;
  readonly span?: Span;
  readonly issues?: readonly Issue[];
  /** Filled in from `span` by whoever holds the text. */
  location?: Location;
  /** The index of the failed statement in a script. */
  statement?: number;
  /** On a `FORBIDDEN`. Filled in by whoever holds the rules. */
  refusal?: Refusal;
  /** Set where the caller may be sent the `refusal`. */
  showsRefusal?: boolean;

  constructor(
    readonly code: ErrorCode,
    message: string,
    { hint, span, issues, cause }: ErrorDetails = {},
  ) {
    super(message, cause === undefined ? undefined : { cause });
    this.hint = hint;
    this.span = span;
    this.issues = issues;
  }
}
