import { sql, type Sql } from '../../../sql/sql.js';

const MAX_REPEATED = 400;

/** Lets SQL use a value several times without repeating its text, which would grow exponentially with nesting. */
export function named(value: Sql, use: (name: Sql) => Sql): Sql {
  return sql`(select ${use(sql`fc_let.v`)} from (select ${value} as v offset 0) fc_let)`;
}

export function isShort(value: Sql): boolean {
  return value.length <= MAX_REPEATED;
}

/** The same, but a short text is repeated, which costs the database less than a sub-select. */
export function reused(value: Sql, use: (name: Sql) => Sql): Sql {
  return isShort(value) ? use(value) : named(value, use);
}
