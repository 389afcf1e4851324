import type { FcError } from '#language';
import {
  conflicting,
  contended,
  invalidValue,
  notEvaluable,
  outOfRange,
  refusedData,
  schemaChanged,
  tooComplex,
  unreachable,
  type ErrorFactory,
} from '../../execute/errors.js';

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
  [/^no such (table|column)|has no column named/, schemaChanged],
  [/^no such function|^wrong number of arguments/, notEvaluable],
  [/too (big|large|complex|deep|many)|stack overflow|^Recursion limit|^at most \d+ tables/, tooComplex],
  [/readonly database|unable to open|disk I\/O|disk is full|out of memory|not open|is malformed/, unreachable],
];

export function translateError(error: Error): FcError | undefined {
  // Raised by the app's triggers.
  if ('code' in error && error.code === 'SQLITE_CONSTRAINT_TRIGGER') return refusedData(error);
  return ERRORS.find(([words]) => words.test(error.message))?.[1](error);
}

/** Another process is writing. */
export function isTransient(error: Error): boolean {
  return LOCKED.test(error.message);
}
