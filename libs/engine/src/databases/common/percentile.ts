import { sql, type Sql } from '../../sql/sql.js';

export interface SortedValues {
  readonly count: Sql;
  /** The value at an index from 0, as a float. */
  readonly at: (index: Sql) => Sql;
  readonly floor: (number: Sql) => Sql;
}

/** For a database without `percentile_cont`. The steps are PostgreSQL's, so that the last digits agree. */
export function interpolated({ count, at, floor }: SortedValues, fraction: Sql): Sql {
  const position = sql`(${fraction} * (${count} - 1))`;
  const below = floor(position);
  const above = sql`${below} + (${position} > ${below})`;
  return sql`case when ${count} > 0 then ${at(below)} + (${position} - ${below}) * (${at(above)} - ${at(below)}) end`;
}
