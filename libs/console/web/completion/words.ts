import type { syntax } from '#language';

export const VERBS: readonly syntax.Verb[] = ['query', 'create', 'update', 'delete', 'upsert'];

export const CLAUSES = ['group', 'having', 'sort', 'limit', 'page', 'offset', 'after', 'before', 'with'];
export const OPERATORS = ['and', 'or', 'not', 'in', 'between', 'like', 'ilike'];
export const DIRECTIONS = ['asc', 'desc', 'dsc', 'nulls', 'first', 'last'];
export const CONSTANTS = ['true', 'false', 'null'];

/** Their later arguments are read on the rows of the first. */
export const OVER_COLLECTIONS: Readonly<Record<string, string>> = {
  some: '(rows, condition?)',
  none: '(rows, condition?)',
  every: '(rows, condition)',
  count: '(rows, condition?)',
  sum: '(rows.field)',
  avg: '(rows.field)',
  min: '(rows.field)',
  max: '(rows.field)',
};

/** The language's own functions, with what they take. */
export const FUNCTIONS: Readonly<Record<string, string>> = {
  ...OVER_COLLECTIONS,
  contains: '(whole, part)',
  icontains: '(text, part)',
  startsWith: '(text, start)',
  endsWith: '(text, end)',
  lower: '(text)',
  upper: '(text)',
  trim: '(text)',
  length: '(text)',
  concat: '(a, b, …)',
  abs: '(number)',
  round: '(number, digits?)',
  floor: '(number)',
  ceil: '(number)',
  year: '(date)',
  month: '(date)',
  day: '(date)',
  now: '()',
  containedBy: '(part, whole)',
  overlaps: '(list, list)',
  hasKey: '(json, key)',
  hasAnyKey: '(json, keys)',
  hasAllKeys: '(json, keys)',
  coalesce: '(a, b, …)',
  if: '(condition, a, b)',
  can: '(update | delete)',
};
