import type { Span } from '#language';
import type { Entity } from '../model/model.js';
import type { Call, CompareOperator, Constant, Expr, Row, RowPath, RowSet, RowValue } from '../tree/expr.js';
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

export function entityAt({ row, steps }: RowPath): Entity {
  return steps.at(-1)?.target ?? row.entity;
}

export function idOf(of: RowPath, span: Span): RowValue {
  const { key, name } = entityAt(of);
  if (!key) throw invalidQuery(`${name} has no primary key, so its rows have no id.`, span, 'Use one of its fields.');
  return { kind: 'id', type: key, of };
}

export function readsRow(expr: Expr, row: Row): boolean {
  const start = 'of' in expr ? expr.of.row : 'rows' in expr ? expr.rows.from : 'row' in expr ? expr.row : undefined;
  return start === row || partsOf(expr).some((part) => readsRow(part, row));
}

/** The expressions directly inside this one. */
export function partsOf(expr: Expr): readonly Expr[] {
  switch (expr.kind) {
    case 'constant':
    case 'input':
    case 'field':
    case 'id':
    case 'type':
    case 'gid':
    case 'is':
    case 'can':
    case 'canUse':
      return [];
    case 'jsonPath':
      return [expr.json];
    case 'list':
      return expr.items;
    case 'and':
    case 'or':
      return expr.operands;
    case 'not':
      return [expr.operand];
    case 'compare':
    case 'arithmetic':
      return [expr.left, expr.right];
    case 'in':
      return [expr.operand, expr.list];
    case 'call':
    case 'appCall':
      return expr.args;
    case 'exists':
      return expr.where ? [expr.where] : [];
    case 'aggregate':
    case 'groupAggregate':
      return [expr.value, expr.where].filter((part) => part !== undefined);
    case 'groupKey':
      return [expr.key];
  }
}
