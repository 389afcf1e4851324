import type { CompareOperator } from '#checker';
import { and, test, type Condition } from '../../../sql/condition.js';
import { storedType, type Operand } from '../../../sql/operand.js';
import { sql, type Sql } from '../../../sql/sql.js';
import { typeName } from './types.js';

/*
 * Beside a number of another type, PostgreSQL casts an integer column, whose index then cannot serve. These wider tests
 * against whole numbers stand beside the exact one.
 */

export function nearNumber(operator: CompareOperator, column: Operand, number: Operand): Condition {
  if (!column.raw || !number.fixed || !isCast(column, typeName(number.type, number.bound?.width))) return true;
  const whole = (round: Sql): Sql => asInt8(sql`${round}(${number.sql})`);
  return and([
    operator.startsWith('<') || test(sql`${column.raw} >= ${whole(sql`floor`)}`),
    operator.startsWith('>') || test(sql`${column.raw} <= ${whole(sql`ceil`)}`),
  ]);
}

export function nearNumbers(column: Operand, list: Operand): Condition {
  const type = storedType(list.type);
  if (!column.raw || !list.bound || type.kind !== 'array') return true;
  if (!isCast(column, typeName(type.item, list.bound.width))) return true;
  return test(sql`${column.raw} = any(array(select ${asInt8(sql`fc_item`)} from unnest(${list.sql}) fc_item))`);
}

/** A float does not tell large bigints apart, so beside one no range of them is certain to be wide enough. */
function isCast({ type }: Operand, to: Sql): boolean {
  return type.kind === 'integer' ? to === 'numeric' || to === 'float8' : type.kind === 'bigint' && to === 'numeric';
}

function asInt8(number: Sql): Sql {
  return sql`least(greatest(${number}::numeric, -9223372036854775808), 9223372036854775807)::int8`;
}
