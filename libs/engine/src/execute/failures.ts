import { FcError } from '#language';

/** The failures that any database can have. The database's own words stay in `cause`, which no client sees. */

export function unreachable(cause: unknown): FcError {
  return new FcError('UNAVAILABLE', 'The database is not available.', { hint: 'Try again shortly.', cause });
}

export function busy(): FcError {
  return new FcError('UNAVAILABLE', 'No database connection came free within the time limit.', {
    hint: 'Try again shortly.',
  });
}

export function timedOut(timeoutMs: number): FcError {
  return new FcError('TIMEOUT', `The request took more than ${timeoutMs} ms (limits.timeoutMs).`, {
    hint: 'Ask for less at once, or raise the option limits.timeoutMs.',
  });
}

export function abandoned(): FcError {
  return new FcError('TIMEOUT', 'The request was cancelled, because the client left.');
}

export function contended(cause: unknown): FcError {
  return new FcError('CONFLICT', 'The request clashed with others over the same rows.', { hint: 'Try again.', cause });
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
