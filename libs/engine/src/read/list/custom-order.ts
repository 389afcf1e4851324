import type { Expr } from '#checker';
import { isNumeric, kindOf, operand, type Operand } from '../../sql/operand.js';
import { join, sql, trusted, type Sql } from '../../sql/sql.js';
import type { SqlScope } from '../scope.js';

/** A property's `customOrder`: its values, in the order that they sort in. */
export type CustomOrder = readonly (string | number | boolean)[];

export function customOrderOf(scope: SqlScope, expr: Expr): CustomOrder | undefined {
  if (expr.kind === 'groupKey') return customOrderOf(scope, expr.key);
  const field = expr.kind === 'field' ? expr.fields.at(-1) : undefined;
  const values = field && scope.schema.field(field).property?.customOrder;
  return values?.length ? values : undefined;
}

/** The value's place in the order. As in MikroORM, a value that is not listed has none, and sorts with the nulls. */
export function rankOf({ dialect }: SqlScope, value: Operand, order: CustomOrder): Operand {
  const literal = (each: CustomOrder[number]): Sql => {
    if (kindOf(value) === 'boolean') return each ? sql`true` : sql`false`;
    const text = String(each);
    return isNumeric(value.type) && /^-?[\d.]+$/.test(text) ? trusted(text) : dialect.literal(text);
  };
  const cases = order.map((each, rank) => sql`when ${literal(each)} then ${rank}`);
  return operand(sql`case ${value.sql} ${join(cases, ' ')} end`, { kind: 'integer' });
}

/** From a rank, as the database prints it, to the value that a cursor holds. */
export function valueAtRank(order: CustomOrder, rank: string | null): string | null {
  return rank === null ? null : String(order[Number(rank)]);
}

/** The inverse of `valueAtRank`. Some databases print a boolean as a digit. */
export function rankOfValue(order: CustomOrder, text: string | null): string | null {
  const rank = order.findIndex((each) => String(each) === text || (typeof each === 'boolean' && `${+each}` === text));
  return rank < 0 ? null : String(rank);
}
