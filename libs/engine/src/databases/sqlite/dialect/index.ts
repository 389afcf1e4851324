import type { ClauseDialect, Dialect } from '../../../sql/dialect.js';
import { kindOf } from '../../../sql/operand.js';
import { sql } from '../../../sql/sql.js';
import { comparisons } from './comparisons.js';
import { documentOrder } from './documents.js';
import { functions } from './functions.js';
import { json } from './json.js';
import { isNumber, named } from './types.js';
import { values } from './values.js';

const clauses: ClauseDialect = {
  lateral: true,
  keepsDerivedOrder: true,
  seeksRows: true,
  sortsByName: true,

  sortKeys: (value) => (kindOf(value) === 'json' ? documentOrder(value.sql) : [value]),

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
    // A datetime may be stored as text, which must not be cast.
    const number = bound.slot((text) => (Number.isNaN(Number(text)) ? null : text));
    return sql`coalesce(cast(${number} as numeric), ${bound.slot(String)})`;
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

/** libSQL is a fork of SQLite 3.45. */
export const libsqlDialect: Dialect = { ...sqliteDialect, shallow: true };
