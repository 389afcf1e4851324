import { test } from '../../sql/condition.js';
import type { Operand } from '../../sql/operand.js';
import { sql, type Sql } from '../../sql/sql.js';

/** How a column's other null is told from its values. */
export interface SecondNull {
  readonly is: Sql;
  readonly isNot: Sql;
  /** The column, with SQL's null in its place. */
  readonly value: Sql;
}

/** A column in which something else than SQL's null reads as null too: JSON's null, or a zero date. */
export function withSecondNull(plain: Operand, { is, isNot, value }: SecondNull): Operand {
  const eitherNull = test(sql`(${plain.sql} is null or ${is})`, isNot);
  return { sql: value, type: plain.type, nullable: true, plain, eitherNull };
}

/** For a column that can be compared with the text of JSON's null. */
export function withJsonNull(plain: Operand): Operand {
  const { sql: column } = plain;
  return withSecondNull(plain, {
    is: sql`${column} = 'null'`,
    isNot: sql`${column} <> 'null'`,
    value: sql`nullif(${column}, 'null')`,
  });
}
