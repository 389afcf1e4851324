import type { CompareOperator } from '#checker';
import { test, type Condition } from '../../sql/condition.js';
import { kindOf, type Operand } from '../../sql/operand.js';
import { sql } from '../../sql/sql.js';

/* Where a boolean is stored as a number, any but zero is true. */

export function asZeroOrOne(plain: Operand): Operand {
  return { sql: sql`(${plain.sql} <> 0)`, type: plain.type, nullable: plain.nullable, plain };
}

/** A column's equality with a given boolean, as ranges of its index. Undefined for any other comparison. */
export function compareBoolean(operator: CompareOperator, left: Operand, right: Operand): Condition | undefined {
  if (operator !== '==' || kindOf(left) !== 'boolean' || right.type.kind !== 'boolean' || !left.plain) return undefined;
  const wanted = right.bound?.trait?.((value) => value === true);
  if (wanted === undefined) return undefined;
  const column = left.plain.sql;
  return test(wanted ? sql`(${column} > 0 or ${column} < 0)` : sql`${column} = 0`);
}
