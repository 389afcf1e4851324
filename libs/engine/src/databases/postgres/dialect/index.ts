import { test } from '../../../sql/condition.js';
import type { ClauseDialect, Dialect } from '../../../sql/dialect.js';
import { storedType } from '../../../sql/operand.js';
import { sql, type Sql } from '../../../sql/sql.js';
import { comparisons } from './comparisons.js';
import { functions } from './functions.js';
import { json } from './json.js';
import { lastLocker } from './last-locker.js';
import { manyRuns } from './many-runs.js';
import { typeName } from './types.js';
import { values } from './values.js';

const clauses: ClauseDialect = {
  lateral: true,
  abortsOnError: true,
  keepsDerivedOrder: true,
  seeksRows: true,
  memoizes: true,
  overratesRecursion: true,

  sortKeys: (value) => [value],

  order(key, { descending, nullsFirst, nullable }) {
    // Spelled only where it differs from the order of a plain index.
    const direction = descending ? 'desc' : 'asc';
    if (!nullable || nullsFirst === descending) return [{ key, direction }];
    return [{ key, direction: `${direction} nulls ${nullsFirst ? 'first' : 'last'}` }];
  },

  count: (bound) => sql`${bound.slot(String)}::int8`,

  // `no key` lets other transactions go on linking to the row.
  lockClause: (alias, waits) => sql`for no key update of ${alias}${waits ? sql`` : sql` nowait`}`,
  lastLocker,

  cursorText(key): Sql {
    const { kind } = storedType(key.type);
    const value = key.raw ?? key.sql;
    if (kind === 'float') return withEveryDigit(value);
    // A cast to text would follow the session's DateStyle.
    return kind === 'date' || kind === 'datetime' ? sql`(to_json(${value}) #>> '{}')` : sql`(${value})::text`;
  },

  cursorValue(bound, key) {
    const slot = bound.slot((text) => text);
    // PGlite would encode these two again if it knew their type.
    const name = typeName(key.type);
    return name === 'bytea' || name === 'boolean' ? sql`${slot}::text::${name}` : slot;
  },

  explain: (statement) => `explain (format yaml) ${statement}`,
};

/** Under `extra_float_digits = 0` a float's own text is rounded, and its row would come again on the next page. */
function withEveryDigit(float: Sql): Sql {
  return sql`case when ${float}::text::float8 = ${float} then ${float}::text else to_char(${float}, '9.9999999999999999EEEE') end`;
}

export const postgresDialect: Dialect = {
  numbered: true,
  placeholder: (position) => `$${position}`,
  ...values,
  ...comparisons,
  ...functions,
  ...json,
  ...clauses,
  manyRuns,
};

/** PGlite has no signals, so neither a cancel request nor `statement_timeout` stops it. */
export const pgliteDialect: Dialect = {
  ...postgresDialect,
  // Without a round trip there is little to save.
  manyRuns: undefined,
  inProcess: {
    inTime(remainingMs) {
      // Later than the deadline by more than the two clocks can differ.
      const left = sql`${remainingMs.slot((ms) => String(Math.min(Math.ceil(ms as number), 2 ** 40) + 2))}::float8`;
      const isOver = sql`clock_timestamp() > statement_timestamp() + ${left} * interval '1 millisecond'`;
      return test(sql`case when ${isOver} then ${json.refuse('timeoutMs', sql`clock_timestamp()`)} end is null`);
    },
  },
};
