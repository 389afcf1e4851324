import { FcError } from './error.js';
import type { Span } from './span.js';

export interface Limits {
  /** Characters of text. */
  readonly codeLength: number;
  /** Relation steps, in a selection, a filter or written data. */
  readonly depth: number;
  /** Nested brackets and operators, in text or arguments. A flat chain of `and` or `or` is one level. */
  readonly nesting: number;
  /** Relation reads in one statement, after fragments are expanded. */
  readonly relations: number;
  /** Statements in a script. */
  readonly statements: number;
  /** Rows in any one list. */
  readonly rows: number;
  /** Rows that one request writes. */
  readonly writes: number;
  /** The size of the values that one request writes, counted for each row that gets them. */
  readonly writeBytes: number;
  /** The size of a result. */
  readonly resultBytes: number;
  /** The time that a request may take. */
  readonly timeoutMs: number;
  /** Rows in an export. */
  readonly exportRows: number;
  /** The time that an export may take, its download included. */
  readonly exportTimeoutMs: number;
  /** Queries in one stream of the route `live`. */
  readonly liveQueries: number;
  /** The connections of each pool that requests may hold. By default, all but a fifth. */
  readonly connections?: number;
}

export const DEFAULT_LIMITS: Limits = {
  codeLength: 65_536,
  depth: 12,
  nesting: 64,
  relations: 200,
  statements: 100,
  rows: 10_000,
  writes: 10_000,
  writeBytes: 32 * 1024 * 1024,
  resultBytes: 32 * 1024 * 1024,
  timeoutMs: 10_000,
  exportRows: 1_000_000,
  exportTimeoutMs: 300_000,
  liveQueries: 50,
};

export type TimeLimit = 'timeoutMs' | 'exportTimeoutMs';
type SizeLimit = Exclude<keyof Limits, TimeLimit | 'connections'>;

const WORDING: Record<SizeLimit, (bound: number) => readonly [message: string, advice: string]> = {
  codeLength: (n) => [`The text is longer than ${n} characters`, 'Pass long values as arguments'],
  depth: (n) => [`This goes more than ${n} relations deep`, 'Start from an entity nearer to the data'],
  nesting: (n) => [`Brackets and operators nest more than ${n} deep`, 'Flatten the expression'],
  relations: (n) => [`The statement reads more than ${n} relations`, 'Split it into several statements'],
  statements: (n) => [`The script has more than ${n} statements`, 'Write many rows with one list'],
  rows: (n) => [`A list would hold more than ${n} rows`, 'Filter it, or page through it with a smaller "limit"'],
  writes: (n) => [`The request would write more than ${n} rows`, 'Write them in several requests'],
  writeBytes: (n) => [`The request would write more than ${n} bytes`, 'Write the rows in several requests'],
  resultBytes: (n) => [`The result is larger than ${n} bytes`, 'Select fewer rows or fields'],
  exportRows: (n) => [`The export would hold more than ${n} rows`, 'Filter it'],
  liveQueries: (n) => [`The stream has more than ${n} queries`, 'Spread them over several streams'],
};

export function limitExceeded(limit: SizeLimit, limits: Limits, span?: Span): FcError {
  const [message, advice] = WORDING[limit](limits[limit]);
  return new FcError('LIMIT_EXCEEDED', `${message} (limits.${limit}).`, {
    hint: `${advice}, or raise the option limits.${limit}.`,
    span,
  });
}
