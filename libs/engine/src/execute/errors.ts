import { type ErrorCode, FcError, type TimeLimit } from '#language';

/** The failures that any database can have. The database's own words stay in `cause`, which no client sees. */

export function unreachable(cause: unknown): FcError {
  return new FcError('UNAVAILABLE', 'The database is not available.', { hint: 'Try again shortly.', cause });
}

/** What a request may have to queue for. */
export type Resource = 'connection' | 'memory' | 'export';

const SHORTAGES: Record<Resource, string> = {
  connection: 'No database connection became free within the time limit.',
  memory: 'The server is busy with other large requests.',
  export: 'The server is busy with other exports.',
};

export function busy(resource: Resource): FcError {
  return new FcError('UNAVAILABLE', SHORTAGES[resource], { hint: 'Try again shortly.' });
}

export function closing(): FcError {
  return new FcError('UNAVAILABLE', 'The server is shutting down.', { hint: 'Try again shortly.' });
}

export function timedOut(timeoutMs: number, limit: TimeLimit = 'timeoutMs'): FcError {
  return new FcError('TIMEOUT', `The request took more than ${timeoutMs} ms (limits.${limit}).`, {
    hint: `Ask for less at once, or raise the option limits.${limit}.`,
  });
}

export function abandoned(): FcError {
  return new FcError('TIMEOUT', 'The request was cancelled, because the client left.');
}

export function contended(cause: unknown): FcError {
  return new FcError('CONFLICT', 'The request conflicted with others that use the same rows.', {
    hint: 'Try again.',
    cause,
  });
}

export function schemaChanged(cause: unknown): FcError {
  return new FcError('UNAVAILABLE', "The database does not match the app's entities.", {
    hint: 'A migration may be under way. Try again shortly.',
    cause,
  });
}

export function tooComplex(cause?: unknown): FcError {
  return new FcError('LIMIT_EXCEEDED', 'The statement, or a value in it, is too large for the database.', {
    hint: 'Split it into smaller statements, and pass many values as one list.',
    cause,
  });
}

export function tooCostly(): FcError {
  return new FcError('LIMIT_EXCEEDED', 'The statement would go through too many rows (limits.timeoutMs).', {
    hint: 'Nest fewer aggregates over whole entities, or raise the option limits.timeoutMs.',
  });
}

export type ErrorFactory = (cause: Error) => FcError;

export function errorFactory(code: ErrorCode, message: string, hint?: string): ErrorFactory {
  return (cause) => new FcError(code, message, { hint, cause });
}

export const stoppedByDatabase = errorFactory('TIMEOUT', 'The database stopped the statement before it finished.');
export const notEvaluable = errorFactory(
  'INVALID_QUERY',
  'The database cannot apply this operation to values of these types.',
);
export const outOfRange = errorFactory('INVALID_VALUE', 'A value, given or computed, is out of range for its type.');
export const refusedData = errorFactory('INVALID_VALUE', 'The database refused the data.');
export const invalidValue = errorFactory('INVALID_VALUE', 'A value, given or computed, is not valid for its type.');
export const tooLong = errorFactory('INVALID_VALUE', 'A text is too long for its field.');
export const conflicting = errorFactory('CONFLICT', 'The change conflicts with other rows.');
export const notAllowed = errorFactory('FORBIDDEN', 'The database does not allow this.');

const MARKED_LIMITS = ['rows', 'resultBytes', 'timeoutMs'] as const;

/** The limits that only the database can see being passed. */
export type MarkedLimit = (typeof MARKED_LIMITS)[number];

/** Text that SQL puts in an error, by a cast that fails, to say that a limit was passed. */
export function limitMarker(limit: MarkedLimit): string {
  return `fatcoach-limit:${limit}`;
}

export function markedLimit(message: string): MarkedLimit | undefined {
  return MARKED_LIMITS.find((limit) => message.includes(limitMarker(limit)));
}

/** The same for a row that another transaction has locked since this one's snapshot was taken. */
export const SNAPSHOT_MARKER = 'fatcoach-outdated-snapshot';

/** A broken constraint, as far as the database's error tells. */
export interface Violation {
  /** `missing`: a foreign key leads nowhere. `referenced`: a deleted row is still referred to. */
  readonly kind: 'unique' | 'missing' | 'referenced' | 'null' | 'check';
  readonly table?: string;
  readonly constraint?: string;
  /** The constraint is that of a type, which any of the table's columns may have. */
  readonly domain?: string;
  readonly columns: readonly string[];
}

/** A text that the database could not read as a value of its column's type. */
export interface RefusedValue {
  /** Its placeholder, from 1, if it was bound. */
  readonly position?: number;
  readonly text?: string;
  /** Completes a sentence that begins with the value's name. */
  readonly fault: string;
}
