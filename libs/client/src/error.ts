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
  | 'TIMEOUT'
  /** The answer came from something else: a guard, a proxy, a wrong URL. */
  | 'HTTP_ERROR';

export interface Issue {
  readonly path: string;
  readonly message: string;
}

export interface ErrorLocation {
  readonly line: number;
  readonly column: number;
  readonly length: number;
}

/** Why a request was `FORBIDDEN`. */
export interface Refusal {
  readonly entity?: string;
  readonly action: 'read' | 'create' | 'update' | 'delete' | 'change' | 'call';
  readonly property?: string;
  /** In place of `entity`, where an operation was refused. */
  readonly operation?: string;
  /** The condition that did not hold, or false for a rule that refuses outright. */
  readonly rule?: string | false;
  /** Whether the rows were tested before the write or after it. */
  readonly phase: 'before' | 'after';
  /** The names that the rule reads and the caller's context lacks. */
  readonly missing: readonly string[];
  /** What refused, where no rule did. */
  readonly by?: 'guard' | 'filter';
}

interface ErrorBody {
  readonly errorCode?: ErrorCode;
  readonly message?: unknown;
  readonly hint?: string;
  readonly location?: ErrorLocation;
  readonly issues?: readonly Issue[];
  readonly statement?: number;
  readonly refusal?: Refusal;
}

/** The server answered, but not with a result. */
export class FcClientError extends Error {
  override readonly name = 'FcClientError';
  readonly code: ErrorCode;
  readonly hint?: string;
  readonly location?: ErrorLocation;
  /** Every fault in written data; empty for other errors. */
  readonly issues: readonly Issue[];
  /** The index of the failed statement in a script. */
  readonly statement?: number;
  /** Only for callers whom the app's `explain` option allows. */
  readonly refusal?: Refusal;

  constructor(
    readonly status: number,
    /** As JSON, or as text where it is not JSON. */
    readonly body: unknown,
  ) {
    const details: ErrorBody = Object(body);
    super(String(details.message ?? `The server answered ${status} without a result.`));
    this.code = details.errorCode ?? 'HTTP_ERROR';
    this.hint = details.hint;
    this.location = details.location;
    this.issues = details.issues ?? [];
    this.statement = details.statement;
    this.refusal = details.refusal;
  }
}
