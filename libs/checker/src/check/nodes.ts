import type { Span } from '#language';
import type { Entity, Relation } from '../model/model.js';
import type { Call, CompareOperator, Constant, Expr, Row, RowPath, RowSet, RowValue } from '../tree/expr.js';
import { rowUsedBy, someExpr } from '../tree/visit.js';
import { isWalk } from '../tree/walk.js';
import { invalidQuery } from './errors.js';
import { BOOLEAN } from './typing/types.js';

export function truth(value: boolean): Constant {
  return { kind: 'constant', type: BOOLEAN, value };
}

export function not(operand: Expr): Expr {
  return { kind: 'not', type: BOOLEAN, operand };
}

/** `and` of nothing is true, and `or` of nothing is false. */
export function join(kind: 'and' | 'or', conditions: readonly (Expr | undefined)[]): Expr {
  const operands = conditions.filter((each) => each !== undefined);
  return operands.length > 1 ? { kind, type: BOOLEAN, operands } : (operands[0] ?? truth(kind === 'and'));
}

/** Undefined where neither is given. */
export function both(first: Expr | undefined, second: Expr | undefined): Expr | undefined {
  return first && second ? join('and', [first, second]) : (first ?? second);
}

export function compare(operator: CompareOperator, left: Expr, right: Expr): Expr {
  return { kind: 'compare', type: BOOLEAN, operator, left, right };
}

export function isPresent(value: Expr): Expr {
  return not(compare('==', value, { kind: 'constant', type: value.type, value: null }));
}

export function exists(rows: RowSet, where: Expr | undefined): Expr {
  return { kind: 'exists', type: BOOLEAN, rows, where };
}

export function test(name: Call['name'], args: readonly Expr[]): Expr {
  return { kind: 'call', type: BOOLEAN, name, args };
}

/** A variable for the rows that the steps lead to. */
export function rowAfter(steps: readonly Relation[], entity: Entity): Row {
  const last = steps.at(-1);
  return last && isWalk(last) ? { entity, hasDepth: true } : { entity };
}

export function entityAt({ row, steps }: RowPath): Entity {
  return steps.at(-1)?.target ?? row.entity;
}

export function idOf(of: RowPath, span: Span): RowValue {
  const { key, name } = entityAt(of);
  if (!key) throw invalidQuery(`${name} has no primary key, so its rows have no id.`, span, 'Use one of its fields.');
  return { kind: 'id', type: key, of };
}

export function readsRow(expr: Expr, row: Row): boolean {
  return someExpr(expr, (inner) => rowUsedBy(inner) === row);
}
