import type { FcError } from '#language';
import {
  conflicting,
  contended,
  type ErrorFactory,
  invalidValue,
  notEvaluable,
  outOfRange,
  refusedData,
  schemaChanged,
  tooComplex,
  unreachable,
  type Violation,
} from '../../execute/errors.js';
import type { DriftSign } from '../catalog.js';
import { violationKind } from '../common/violations.js';

const LOCKED = /database (table )?is locked/;

/** By SQLite's own words, which are all that its drivers have in common. */
const ERRORS: readonly (readonly [RegExp, ErrorFactory])[] = [
  [LOCKED, contended],
  // libSQL leaves a statement open once it has met a lock.
  [/statements in progress/, contended],
  [/^(UNIQUE|FOREIGN KEY) constraint failed/, conflicting],
  [/^(CHECK|NOT NULL) constraint failed|^cannot store|^datatype mismatch/, refusedData],
  [/^integer overflow/, outOfRange],
  [/^malformed JSON|^JSON cannot hold|^fts5: /, invalidValue],
  [/^no such (table|column)|has no column named|^cannot (INSERT into|UPDATE) generated column/, schemaChanged],
  [/^no such function|^wrong number of arguments/, notEvaluable],
  [/too (big|large|complex|deep|many)|stack overflow|^Recursion limit|^at most \d+ tables/, tooComplex],
  [/readonly database|unable to open|disk I\/O|disk is full|out of memory|not open|is malformed/, unreachable],
];

export function translateError(error: Error): FcError | undefined {
  // Raised by the app's triggers.
  if ('code' in error && error.code === 'SQLITE_CONSTRAINT_TRIGGER') return refusedData(error);
  return ERRORS.find(([words]) => words.test(error.message))?.[1](error);
}

/** Any column may hold any type, so few errors come of one. */
export function driftSign({ message }: Error): DriftSign | undefined {
  if (/^no such (table|column)|has no column named|generated column/.test(message)) return 'statement';
  if (message.startsWith('malformed JSON')) return 'json';
  return /^cannot store|^NOT NULL/.test(message) ? 'value' : undefined;
}

/** Another process is writing. */
export function isTransient(error: Error): boolean {
  return LOCKED.test(error.message);
}

/** "UNIQUE constraint failed: t.a, t.b". A check, or an index on an expression, is named without its table. */
export function violationIn(error: Error, deletes: boolean): Violation | undefined {
  // SQLite does not say which end of a foreign key it was.
  const kind = violationKind(error, deletes ? 'referenced' : 'missing');
  if (!kind) return undefined;
  const subject = /^(?:UNIQUE|NOT NULL|CHECK) constraint failed: (.*)/s.exec(error.message)?.[1];
  if (subject === undefined) return { kind, columns: [] };
  const index = /^index '(.*)'$/.exec(subject)?.[1];
  if (kind === 'check' || index) return { kind, constraint: index ?? subject, columns: [] };
  const names = subject.split(', ').map((name) => name.split('.'));
  return { kind, table: names[0]?.[0], columns: names.map(([, column = '']) => column) };
}
