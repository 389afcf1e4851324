import type { CompareOperator, In } from '#checker';
import { and, or, type Condition } from '../../sql/condition.js';
import { columnsOf, isNullOperand, nullTest, type Operand } from '../../sql/operand.js';
import type { Scope } from '../scope.js';
import { given, isGiven, traitOf } from './given.js';

export function compare(scope: Scope, operator: CompareOperator, left: Operand, right: Operand): Condition {
  if (operator === '==') return equal(scope, left, right);
  if (isNullOperand(left) || isNullOperand(right)) return false;
  if (!left.parts) return scope.dialect.compare(operator, left, right);
  // Composite keys are ordered by their first column that differs.
  const strict = operator.startsWith('<') ? '<' : '>';
  return pairsOf(left, right).reduceRight<Condition>(
    (rest, [a, b]) => or([compare(scope, strict, a, b), and([equal(scope, a, b), rest])]),
    operator !== strict,
  );
}

export function among(scope: Scope, { operand, list }: In): Condition {
  const value = scope.value(operand);
  if (list.kind === 'list') {
    return or(
      list.items.map((item, index) => equal(scope, index === 0 ? value : scope.value(operand), scope.value(item))),
    );
  }
  if (!isGiven(list)) {
    const items = scope.value(list);
    return !isNullOperand(value) && !isNullOperand(items) && scope.dialect.among(value, items);
  }
  const items = given(scope, list, (all) => (all as unknown[]).filter((item) => item !== null));
  if (isNullOperand(items)) return false;
  const fromContext = list.kind === 'input' && list.source === 'context';
  const listsNull = !fromContext && traitOf(scope, list, (all) => (all as unknown[]).includes(null));
  if (isNullOperand(value)) return listsNull;
  const found = scope.dialect.among(value, items);
  // Evaluated again, so that the statement's size is counted truly.
  return listsNull ? or([found, nullTest(scope.value(operand))]) : found;
}

/** Two nulls are equal. */
function equal(scope: Scope, left: Operand, right: Operand): Condition {
  if (isNullOperand(left)) return nullTest(right);
  if (isNullOperand(right)) return nullTest(left);
  if (left.parts) return and(pairsOf(left, right).map(([a, b]) => equal(scope, a, b)));
  return left.nullable && right.nullable ? scope.dialect.same(left, right) : scope.dialect.compare('==', left, right);
}

function pairsOf(left: Operand, right: Operand): [Operand, Operand][] {
  return columnsOf(left).map((column, index) => [column, columnsOf(right)[index] as Operand]);
}
