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
