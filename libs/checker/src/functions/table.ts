import { arrayOf, BOOLEAN, DATETIME, INTEGER, JSON_VALUE, TEXT } from '../check/typing/types.js';
import { type BuiltInFunction, type CallShape, type DialectName, IN_DIALECT } from './definition.js';

/* eslint max-lines: off -- one table, so that a function is described in one place */

const IN_EACH_DIALECT = { postgres: IN_DIALECT, mysql: IN_DIALECT, sqlite: IN_DIALECT } as const;

/** The language's functions. The checker, the dialects, the security barrier, the CLI and the console read this. */
export const FUNCTIONS = {
  contains: {
    kind: 'predicate',
    usage: 'whole, part',
    help: 'Whether a text, an array or JSON contains the part.',
    signature: { arity: [2, 2] },
    leakproof: true,
    sql: IN_EACH_DIALECT,
  },
  icontains: {
    kind: 'predicate',
    usage: 'text, part',
    help: 'Whether the text contains the part, in any case.',
    signature: { takes: [TEXT, TEXT], returns: BOOLEAN },
    leakproof: true,
    sql: IN_EACH_DIALECT,
  },
  startsWith: {
    kind: 'predicate',
    usage: 'text, part',
    help: 'Whether the text starts with the part.',
    signature: { takes: [TEXT, TEXT], returns: BOOLEAN },
    leakproof: true,
    sql: IN_EACH_DIALECT,
  },
  endsWith: {
    kind: 'predicate',
    usage: 'text, part',
    help: 'Whether the text ends with the part.',
    signature: { takes: [TEXT, TEXT], returns: BOOLEAN },
    leakproof: true,
    sql: IN_EACH_DIALECT,
  },
  lower: {
    kind: 'scalar',
    usage: 'text',
    help: 'The text in lower case.',
    signature: { takes: [TEXT], returns: TEXT },
    leakproof: true,
    nulls: 'strict',
    sql: everywhere('lower($1)'),
  },
  upper: {
    kind: 'scalar',
    usage: 'text',
    help: 'The text in upper case.',
    signature: { takes: [TEXT], returns: TEXT },
    leakproof: true,
    nulls: 'strict',
    sql: everywhere('upper($1)'),
  },
  trim: {
    kind: 'scalar',
    usage: 'text',
    help: 'The text without spaces at its ends.',
    signature: { takes: [TEXT], returns: TEXT },
    leakproof: true,
    nulls: 'strict',
    sql: everywhere('trim($1)'),
  },
  length: {
    kind: 'scalar',
    usage: 'text',
    help: 'The number of characters.',
    signature: { takes: [TEXT], returns: INTEGER },
    leakproof: true,
    nulls: 'strict',
    sql: { postgres: IN_DIALECT, mysql: 'char_length($1)', sqlite: 'length($1)' },
  },
  concat: {
    kind: 'scalar',
    usage: 'a, b, ...',
    help: 'Joins texts, numbers, dates and times. Passes over nulls.',
    signature: { arity: [1, Infinity] },
    leakproof: true,
    nulls: 'skip',
    sql: IN_EACH_DIALECT,
  },
  abs: {
    kind: 'scalar',
    usage: 'number',
    help: 'The number without its sign.',
    signature: { arity: [1, 1] },
    leakproof: false,
    nulls: 'strict',
    sql: { postgres: IN_DIALECT, mysql: IN_DIALECT, sqlite: 'abs($1)' },
  },
  floor: {
    kind: 'scalar',
    usage: 'number',
    help: 'The nearest whole number at or below.',
    signature: { arity: [1, 1] },
    leakproof: true,
    nulls: 'strict',
    sql: { postgres: IN_DIALECT, mysql: 'floor($1)', sqlite: IN_DIALECT },
  },
  ceil: {
    kind: 'scalar',
    usage: 'number',
    help: 'The nearest whole number at or above.',
    signature: { arity: [1, 1] },
    leakproof: true,
    nulls: 'strict',
    sql: { postgres: IN_DIALECT, mysql: 'ceil($1)', sqlite: IN_DIALECT },
  },
  round: {
    kind: 'scalar',
    usage: 'number[, digits]',
    help: 'Rounds half away from zero.',
    signature: { arity: [1, 2] },
    leakproof: false,
    nulls: 'strict',
    sql: IN_EACH_DIALECT,
  },
  year: {
    kind: 'scalar',
    usage: 'datetime',
    help: 'The year, in UTC.',
    signature: { takes: [DATETIME], returns: INTEGER },
    leakproof: false,
    nulls: 'strict',
    // The year of an infinite date is infinite, which no integer is.
    sql: {
      ...datePart('year', '%Y'),
      postgres: "nullif(nullif(extract(year from $1), 'Infinity'), '-Infinity')::int",
    },
  },
  month: {
    kind: 'scalar',
    usage: 'datetime',
    help: 'The month, from 1, in UTC.',
    signature: { takes: [DATETIME], returns: INTEGER },
    leakproof: true,
    nulls: 'strict',
    sql: datePart('month', '%m'),
  },
  day: {
    kind: 'scalar',
    usage: 'datetime',
    help: 'The day of the month, in UTC.',
    signature: { takes: [DATETIME], returns: INTEGER },
    leakproof: true,
    nulls: 'strict',
    sql: datePart('day', '%d'),
  },
  now: {
    kind: 'scalar',
    usage: '',
    help: 'The current time.',
    signature: { takes: [], returns: DATETIME },
    leakproof: true,
    nulls: 'strict',
    volatile: true,
    sql: { postgres: "(now() at time zone 'UTC')", mysql: 'utc_timestamp(6)', sqlite: IN_DIALECT },
  },
  containedBy: {
    kind: 'predicate',
    usage: 'a, b',
    help: 'Whether the array or JSON a is contained in b.',
    signature: { arity: [2, 2] },
    leakproof: true,
    sql: { postgres: IN_DIALECT, mysql: 'json_contains($2, $1)', sqlite: IN_DIALECT },
  },
  overlaps: {
    kind: 'predicate',
    usage: 'a, b',
    help: 'Whether two arrays share an item.',
    signature: { arity: [2, 2] },
    leakproof: true,
    sql: { postgres: IN_DIALECT, mysql: 'json_overlaps($1, $2)', sqlite: IN_DIALECT },
  },
  hasKey: {
    kind: 'predicate',
    usage: 'json, key',
    help: 'Whether the JSON has the key.',
    signature: { takes: [JSON_VALUE, TEXT], returns: BOOLEAN },
    leakproof: true,
    sql: { postgres: '$1 ? $2', mysql: IN_DIALECT, sqlite: IN_DIALECT },
  },
  hasAnyKey: {
    kind: 'predicate',
    usage: 'json, keys',
    help: 'Whether the JSON has any of the keys.',
    signature: { takes: [JSON_VALUE, arrayOf(TEXT)], returns: BOOLEAN },
    leakproof: true,
    sql: { postgres: '$1 ?| $2::text[]', mysql: IN_DIALECT, sqlite: IN_DIALECT },
  },
  hasAllKeys: {
    kind: 'predicate',
    usage: 'json, keys',
    help: 'Whether the JSON has all of the keys.',
    signature: { takes: [JSON_VALUE, arrayOf(TEXT)], returns: BOOLEAN },
    leakproof: true,
    sql: { postgres: '$1 ?& $2::text[]', mysql: IN_DIALECT, sqlite: IN_DIALECT },
  },
  coalesce: {
    kind: 'choice',
    usage: 'a, b, ...',
    help: 'The first value that is not null.',
    signature: { arity: [1, Infinity] },
    leakproof: needsNoNumericCast,
  },
  if: {
    kind: 'choice',
    usage: 'condition, a, b',
    help: 'a where the condition holds, and b elsewhere.',
    signature: { arity: [3, 3] },
    leakproof: needsNoNumericCast,
  },
  some: {
    kind: 'quantifier',
    usage: 'collection[, condition]',
    help: 'Whether at least one row matches.',
    signature: { arity: [1, 2] },
    leakproof: true,
  },
  none: {
    kind: 'quantifier',
    usage: 'collection[, condition]',
    help: 'Whether no row matches.',
    signature: { arity: [1, 2] },
    leakproof: true,
  },
  every: {
    kind: 'quantifier',
    usage: 'collection, condition',
    help: 'Whether all rows match.',
    signature: { arity: [2, 2] },
    leakproof: true,
  },
  count: {
    kind: 'aggregate',
    usage: 'collection[, condition]',
    help: 'The number of matching rows.',
    signature: { arity: [0, 2] },
    leakproof: true,
    sql: everywhere('count($1)'),
  },
  sum: {
    kind: 'aggregate',
    usage: 'collection, value[, condition]',
    help: 'The total, or 0 for no rows.',
    signature: { arity: [1, 3] },
    leakproof: false,
    sql: { postgres: IN_DIALECT, mysql: 'coalesce(sum($1), 0)', sqlite: IN_DIALECT },
  },
  avg: {
    kind: 'aggregate',
    usage: 'collection, value[, condition]',
    help: 'The mean, or null for no rows.',
    signature: { arity: [1, 3] },
    leakproof: false,
    sql: { postgres: IN_DIALECT, mysql: IN_DIALECT, sqlite: 'avg($1)' },
  },
  min: {
    kind: 'aggregate',
    usage: 'collection, value[, condition]',
    help: 'The least value, or null for no rows.',
    signature: { arity: [1, 3] },
    leakproof: true,
    sql: { postgres: IN_DIALECT, mysql: 'min($1)', sqlite: 'min($1)' },
  },
  max: {
    kind: 'aggregate',
    usage: 'collection, value[, condition]',
    help: 'The greatest value, or null for no rows.',
    signature: { arity: [1, 3] },
    leakproof: true,
    sql: { postgres: IN_DIALECT, mysql: 'max($1)', sqlite: 'max($1)' },
  },
  can: {
    kind: 'permission',
    usage: 'update',
    help: 'Whether the rules let you update, or delete, this row.',
    signature: { arity: [1, 1] },
    leakproof: true,
  },
  like: {
    kind: 'predicate',
    usage: null,
    help: 'The operator like.',
    signature: { takes: [TEXT, TEXT], returns: BOOLEAN },
    leakproof: hasBoundPattern,
    sql: { postgres: '$1 like $2', mysql: IN_DIALECT, sqlite: IN_DIALECT },
  },
  ilike: {
    kind: 'predicate',
    usage: null,
    help: 'The operator ilike.',
    signature: { takes: [TEXT, TEXT], returns: BOOLEAN },
    leakproof: hasBoundPattern,
    sql: { postgres: '$1 ilike $2', mysql: IN_DIALECT, sqlite: IN_DIALECT },
  },
  includes: {
    kind: 'predicate',
    usage: null,
    help: 'What contains() becomes on an array or JSON.',
    signature: { arity: [2, 2] },
    leakproof: true,
    sql: { postgres: IN_DIALECT, mysql: 'json_contains($1, $2)', sqlite: IN_DIALECT },
  },
  negate: {
    kind: 'scalar',
    usage: null,
    help: 'The unary minus.',
    signature: { arity: [1, 1] },
    leakproof: false,
    nulls: 'strict',
    sql: { postgres: IN_DIALECT, mysql: IN_DIALECT, sqlite: '(- $1)' },
  },
} as const satisfies Record<string, BuiltInFunction>;

function everywhere(template: string): Record<DialectName, string> {
  return { postgres: template, mysql: template, sqlite: template };
}

function datePart(part: string, sqliteFormat: string): Record<DialectName, string> {
  return {
    postgres: `extract(${part} from $1)::int`,
    mysql: `${part}($1)`,
    sqlite: `cast(strftime('${sqliteFormat}', $1 / 1000.0, 'unixepoch') as integer)`,
  };
}

/** The options are cast to one type, which a large number may not fit. */
function needsNoNumericCast({ type }: CallShape): boolean {
  return !['integer', 'bigint', 'float'].includes(type.kind);
}

/** A pattern that ends in a backslash raises. The compiler mends one that is bound. */
function hasBoundPattern({ args: [, pattern] }: CallShape): boolean {
  return pattern?.kind === 'constant' || pattern?.kind === 'input';
}
