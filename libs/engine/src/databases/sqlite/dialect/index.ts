import { test } from '../../../sql/condition.js';
import type { ClauseDialect, Dialect } from '../../../sql/dialect.js';
import { kindOf, operand } from '../../../sql/operand.js';
import { sql } from '../../../sql/sql.js';
import { comparisons } from './comparisons.js';
import { documentOrder } from './documents.js';
import { functions } from './functions.js';
import { json } from './json.js';
import { FIRST_TEXT, isNumber, named, parsedInstant } from './types.js';
import { values } from './values.js';

const clauses: ClauseDialect = {
  lateral: true,
  keepsDerivedOrder: true,
  seeksRows: true,
  sortsByName: true,
  inProcess: {},

  sortKeys(value) {
    if (kindOf(value) === 'json') return documentOrder(value.sql);
    if (kindOf(value) !== 'datetime' || !value.raw) return [value];
    return [{ ...operand(value.sql, value.type, value.nullable), mixed: { column: value.raw, boundary: FIRST_TEXT } }];
  },

  order(key, { descending, nullsFirst, nullable }) {
    // Spelled only where it differs from the order of an index, in which nulls are the smallest.
    const direction = descending ? 'desc' : 'asc';
    if (!nullable || nullsFirst !== descending) return [{ key, direction }];
    return [{ key, direction: `${direction} nulls ${nullsFirst ? 'first' : 'last'}` }];
  },

  count: (bound) => sql`cast(${bound.slot(String)} as integer)`,

  cursorText(key) {
    if (kindOf(key) === 'bytes') return named(key.sql, (bytes) => sql`iif(${bytes} is null, null, hex(${bytes}))`);
    // `quote` keeps every digit of a float.
    return named(key.sql, (value) => sql`iif(typeof(${value}) = 'real', quote(${value}), ${value} || '')`);
  },

  cursorValue(bound, key) {
    if (kindOf(key) === 'bytes') return sql`unhex(${bound.slot(String)})`;
    if (!isNumber(key.type)) return bound.slot(String);
    // Any column may hold text, which must not be cast. Older cursors have a datetime as the text that was stored.
    const number = bound.slot((text) => (Number.isNaN(Number(text)) ? null : text));
    const text = bound.slot(String);
    return sql`coalesce(cast(${number} as numeric), ${kindOf(key) === 'datetime' ? parsedInstant(text) : text})`;
  },

  explain: (statement) => `explain query plan ${statement}`,
};

export const sqliteDialect: Dialect = {
  numbered: false,
  placeholder: () => '?',
  ...values,
  ...comparisons,
  ...functions,
  ...json,
  ...clauses,
};

/** A function that the driver defines, which throws once the request's time is up. */
export const IN_TIME = sql`fc_in_time`;

export const betterSqlite3Dialect: Dialect = { ...sqliteDialect, inProcess: { inTime: () => test(sql`${IN_TIME}()`) } };

/** libSQL is a fork of SQLite 3.45, whose parser has no room for more derived tables. */
export const libsqlDialect: Dialect = { ...sqliteDialect, shallow: true, unmerged: undefined };
