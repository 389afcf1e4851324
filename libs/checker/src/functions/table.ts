import { arrayOf, BOOLEAN, DATETIME, INTEGER, JSON_VALUE, TEXT, DATE, FLOAT } from '../check/typing/types.js';
import type { ValueType } from '../model/value-type.js';
import {
  type BuiltInFunction,
  type CallShape,
  type DialectName,
  IN_DIALECT,
  type ScalarFunction,
} from './definition.js';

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
  search: {
    kind: 'predicate',
    usage: 'text, words',
    help: 'Whether the text has each of the words, in any case and with any accents.',
    signature: { arity: [2, 2] },
    leakproof: true,
    overridable: true,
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
  substring: {
    kind: 'scalar',
    usage: 'text, start[, length]',
    help: 'Part of the text. Characters count from 1.',
    signature: { arity: [2, 3] },
    leakproof: false,
    overridable: true,
    nulls: 'strict',
    sql: IN_EACH_DIALECT,
  },
  replace: {
    kind: 'scalar',
    usage: 'text, old, new',
    help: 'The text with each occurrence of one part replaced by another.',
    signature: { takes: [TEXT, TEXT, TEXT], returns: TEXT },
    leakproof: false,
    overridable: true,
    nulls: 'strict',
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
    ...datePart('The year.', {
      // The year of an infinite date is infinite, which no integer is.
      postgres: "nullif(nullif(extract(year from $1), 'Infinity'), '-Infinity')::int",
      mysql: 'year($1)',
      sqlite: strftime('%Y'),
    }),
    leakproof: false,
  },
  quarter: {
    ...datePart('The quarter, from 1.', {
      postgres: 'extract(quarter from $1)::int',
      mysql: 'quarter($1)',
      sqlite: `((${strftime('%m')} + 2) / 3)`,
    }),
    overridable: true,
  },
  month: datePart('The month, from 1.', {
    postgres: 'extract(month from $1)::int',
    mysql: 'month($1)',
    sqlite: strftime('%m'),
  }),
  week: {
    ...datePart('The ISO week, from 1.', {
      postgres: 'extract(week from $1)::int',
      mysql: 'weekofyear($1)',
      // A week belongs to the year of its Thursday.
      sqlite: `((${strftime('%j', ", '-3 days', 'weekday 4'")} + 6) / 7)`,
    }),
    overridable: true,
  },
  weekday: {
    ...datePart('The day of the week, from 1 for Monday.', {
      postgres: 'extract(isodow from $1)::int',
      mysql: '(weekday($1) + 1)',
      sqlite: `((${strftime('%w')} + 6) % 7 + 1)`,
    }),
    overridable: true,
  },
  day: datePart('The day of the month.', {
    postgres: 'extract(day from $1)::int',
    mysql: 'day($1)',
    sqlite: strftime('%d'),
  }),
  hour: {
    ...datePart('The hour, from 0 to 23.', {
      postgres: "date_part('hour', $1)::int",
      mysql: 'hour($1)',
      sqlite: strftime('%H'),
    }),
    leakproof: false,
    overridable: true,
  },
  minute: {
    ...datePart('The minute, from 0 to 59.', {
      postgres: "date_part('minute', $1)::int",
      mysql: 'minute($1)',
      sqlite: strftime('%M'),
    }),
    leakproof: false,
    overridable: true,
  },
  date: {
    ...datePart('The date.', { postgres: '($1)::date', mysql: 'date($1)', sqlite: "date($1 / 1000.0, 'unixepoch')" }),
    signature: { takes: [DATETIME], returns: DATE },
    overridable: true,
  },
  startOf: {
    kind: 'scalar',
    usage: 'unit, datetime[, zone]',
    help: 'The first date of the "day", "week", "month", "quarter" or "year".',
    signature: { arity: [2, 3] },
    leakproof: false,
    overridable: true,
    nulls: 'strict',
    sql: IN_EACH_DIALECT,
  },
  today: {
    kind: 'shorthand',
    usage: '[zone]',
    help: 'The current date.',
    signature: { arity: [0, 1] },
    leakproof: true,
    overridable: true,
  },
  daysBetween: {
    kind: 'scalar',
    usage: 'from, to',
    help: 'The days from one date to another. A datetime counts as its date in UTC.',
    signature: { takes: [DATETIME, DATETIME], returns: INTEGER },
    leakproof: true,
    overridable: true,
    nulls: 'strict',
    sql: {
      postgres: `(${finite('($2)::date')} - ${finite('($1)::date')})`,
      mysql: 'datediff($2, $1)',
      sqlite:
        "((unixepoch($2 / 1000.0, 'unixepoch', 'start of day') - unixepoch($1 / 1000.0, 'unixepoch', 'start of day')) / 86400)",
    },
  },
  secondsBetween: {
    kind: 'scalar',
    usage: 'from, to',
    help: 'The seconds from one datetime to another, to the millisecond.',
    signature: { takes: [DATETIME, DATETIME], returns: FLOAT },
    leakproof: true,
    overridable: true,
    nulls: 'strict',
    sql: {
      postgres: `((floor(extract(epoch from ${finite('$2')}) * 1000) - floor(extract(epoch from ${finite('$1')}) * 1000))::float8 / 1000)`,
      mysql:
        "((timestampdiff(microsecond, '0001-01-01', $2) div 1000 - timestampdiff(microsecond, '0001-01-01', $1) div 1000) / 1e3)",
      sqlite: '(($2 - $1) / 1000.0)',
    },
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
  merge: {
    kind: 'patch',
    usage: 'json, patch',
    help: 'In an update: the JSON with the keys of the patch set, and without those that it gives as null.',
    signature: { arity: [2, 2] },
    leakproof: true,
    overridable: true,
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
  deep: {
    kind: 'shorthand',
    usage: 'path[, steps]',
    help: 'The rows that the path reaches, and those that its last step leads on to, again and again.',
    signature: { arity: [1, 2] },
    leakproof: false,
    overridable: true,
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
  countDistinct: {
    kind: 'aggregate',
    usage: 'collection, value[, condition]',
    help: 'The number of different values, without null.',
    signature: { arity: [1, 3] },
    leakproof: true,
    overridable: true,
    sql: everywhere('count(distinct $1)'),
  },
  percentile: {
    kind: 'aggregate',
    usage: 'fraction, collection, value[, condition]',
    help: 'The value that this fraction of the values lie below, interpolated. Null for no rows.',
    signature: { arity: [2, 4] },
    leakproof: false,
    overridable: true,
    sql: IN_EACH_DIALECT,
  },
  median: {
    kind: 'shorthand',
    usage: 'collection, value[, condition]',
    help: 'The middle value, or the mean of the middle two. Null for no rows.',
    signature: { arity: [1, 3] },
    leakproof: false,
    overridable: true,
  },
  rank: {
    kind: 'window',
    usage: '',
    help: "The row's place in the list's sort, from 1. Rows that tie share one.",
    signature: { arity: [0, 0] },
    leakproof: true,
    overridable: true,
  },
  running: {
    kind: 'window',
    usage: 'number',
    help: 'The sum over the rows of the list, up to this one.',
    signature: { arity: [1, 1] },
    leakproof: false,
    overridable: true,
  },
  previous: {
    kind: 'window',
    usage: 'value',
    help: 'The value on the row before this one in the list.',
    signature: { arity: [1, 1] },
    leakproof: true,
    overridable: true,
  },
  can: {
    kind: 'permission',
    usage: 'update',
    help: 'Whether the rules let you update, or delete, this row. can(read, post) asks about another.',
    signature: { arity: [1, 2] },
    leakproof: true,
  },
  canWrite: {
    kind: 'permission',
    usage: 'field',
    help: 'Whether the rules let you change this field of this row.',
    signature: { arity: [1, 1] },
    leakproof: true,
    overridable: true,
  },
  changed: {
    kind: 'permission',
    usage: 'field',
    help: 'In a change rule or an invariant: whether the statement gave the field another value.',
    signature: { arity: [1, 1] },
    leakproof: true,
    overridable: true,
    onlyInRules: true,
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
  inZone: {
    kind: 'scalar',
    usage: null,
    help: 'What the clocks of a zone show at an instant, as if that were UTC. A date stays as it is.',
    signature: { arity: [2, 2] },
    leakproof: true,
    nulls: 'strict',
    sql: IN_EACH_DIALECT,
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

interface DatePart extends ScalarFunction {
  readonly signature: { readonly takes: readonly ValueType[]; readonly returns: ValueType };
  readonly sql: Record<DialectName, string>;
}

function everywhere(template: string): Record<DialectName, string> {
  return { postgres: template, mysql: template, sqlite: template };
}

function datePart(help: string, sql: Record<DialectName, string>): DatePart {
  return {
    kind: 'scalar',
    usage: 'datetime[, zone]',
    help: `${help} Without a zone, in UTC.`,
    signature: { takes: [DATETIME], returns: INTEGER },
    leakproof: true,
    nulls: 'strict',
    zoned: true,
    sql,
  };
}

/** SQLite's, as a number. */
function strftime(format: string, modifiers = ''): string {
  return `cast(strftime('${format}', $1 / 1000.0, 'unixepoch'${modifiers}) as integer)`;
}

/** PostgreSQL has no difference between infinite dates. */
function finite(moment: string): string {
  return `nullif(nullif(${moment}, 'infinity'), '-infinity')`;
}

/** The options are cast to one type, which a large number may not fit. */
function needsNoNumericCast({ type }: CallShape): boolean {
  return !['integer', 'bigint', 'float'].includes(type.kind);
}

/** A pattern that ends in a backslash raises. The compiler mends one that is bound. */
function hasBoundPattern({ args: [, pattern] }: CallShape): boolean {
  return pattern?.kind === 'constant' || pattern?.kind === 'input';
}
