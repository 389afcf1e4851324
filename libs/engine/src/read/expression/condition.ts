import { isPredicate, someExpr, type CompareOperator, type Expr, type In, isWalk } from '#checker';
import { dependOn } from '../../cache/dependencies.js';
import { and, not, or, type Condition } from '../../sql/condition.js';
import type { PredicateName } from '../../sql/dialect.js';
import {
  columnsOf,
  isNullOperand,
  kindOf,
  nullTest,
  toCondition,
  withBothNulls,
  type Operand,
} from '../../sql/operand.js';
import type { SqlScope } from '../scope.js';
import { isOneOf } from '../sources/classes.js';
import { allowed, allowsMember } from '../sources/row-policy.js';
import { meetsRule } from '../sources/rule-condition.js';
import { anyRow } from './aggregate.js';
import { bindValue, getterOf, isBoundValue, traitOf, type BoundValue } from './bound-value.js';
import { aroundDays, compareDays } from './day-range.js';
import { amongInstants } from './instant-list.js';
import { search } from './search.js';

/**
 * `positive` is false under an odd number of `not`s. A rule's unknown test counts as whichever value works against
 * the whole condition, which gives three-valued logic with unknown refusing.
 */
export function conditionOf(scope: SqlScope, expr: Expr, positive = true): Condition {
  switch (expr.kind) {
    case 'and':
      if (expr.between && scope.at.rule && isUnknown(scope, expr, positive)) return !positive;
      return and(expr.operands.map((operand) => conditionOf(scope, operand, positive)));
    case 'or':
      return or(expr.operands.map((operand) => conditionOf(scope, operand, positive)));
    case 'not':
      return not(conditionOf(scope, expr.operand, !positive));
    default:
      if (scope.at.rule && isUnknown(scope, expr, positive)) return !positive;
      return settled(scope, expr) ?? testOf(scope, expr);
  }
}

function testOf(scope: SqlScope, expr: Expr): Condition {
  switch (expr.kind) {
    case 'compare':
      return compareDays(scope, expr, compare, () =>
        compare(scope, expr.operator, scope.value(expr.left), scope.value(expr.right)),
      );
    case 'in':
      return and([aroundDays(scope, expr, compare), among(scope, expr)]);
    case 'exists':
      return anyRow(scope, expr);
    case 'is':
      return isOneOf(scope, scope.source(expr.row), expr.classes);
    case 'can':
      return allowed(scope, scope.source(expr.row), expr);
    case 'canUse':
      return allowsMember(scope, scope.source(expr.row), expr);
    case 'invariant':
      return meetsRule(scope, scope.source(expr.row), expr.entity, { text: expr.condition }, true);
    default:
      if (expr.kind === 'call' && isPredicate(expr.name)) return predicate(scope, expr.name, expr.args);
      return toCondition(scope.value(expr));
  }
}

function predicate(scope: SqlScope, name: PredicateName, args: readonly Expr[]): Condition {
  if (name === 'search') return search(scope, args[0] as Expr, args[1] as BoundValue);
  const isPattern = (index: number): boolean => index === 1 && (name === 'like' || name === 'ilike');
  const operands = args.map((arg, index) =>
    isPattern(index) && isBoundValue(arg) ? bindValue(scope, arg, closeEscape) : scope.value(arg),
  );
  if (operands.some(isNullOperand)) return false;
  return unlessNull(operands, scope.dialect.predicate(name, operands.map(withBothNulls)));
}

/** A test sees a column with two nulls as it is stored, so that its index serves. This keeps the second null out. */
function unlessNull(operands: readonly Operand[], condition: Condition): Condition {
  return and([condition, ...operands.map(({ eitherNull }) => !eitherNull || not(eitherNull))]);
}

function compareColumns(scope: SqlScope, operator: CompareOperator, left: Operand, right: Operand): Condition {
  if (operator === '==') scope.compilation.noteEquality(left, right);
  return unlessNull([left, right], scope.dialect.compare(operator, withBothNulls(left), withBothNulls(right)));
}

function inList(scope: SqlScope, value: Operand, list: Operand): Condition {
  scope.compilation.noteEquality(value, list);
  const stored = value.parts ? { ...value, parts: value.parts.map(withBothNulls) } : withBothNulls(value);
  return unlessNull(columnsOf(value), scope.dialect.among(stored, list));
}

/** A backslash that ends a pattern stands for itself. The database would raise, and only for some rows. */
function closeEscape(pattern: unknown): string {
  return String(pattern).replace(/\\[^]|\\$/g, (escape) => (escape.length === 1 ? '\\\\' : escape));
}

export function compare(scope: SqlScope, operator: CompareOperator, left: Operand, right: Operand): Condition {
  if (operator === '==') return equal(scope, left, right);
  if (isNullOperand(left) || isNullOperand(right)) return false;
  if (!left.parts) return compareColumns(scope, operator, left, right);
  // Composite keys are ordered by their first column that differs.
  const strict = operator.startsWith('<') ? '<' : '>';
  return pairsOf(left, right).reduceRight<Condition>(
    (rest, [a, b]) => or([compare(scope, strict, a, b), and([equal(scope, a, b), rest])]),
    operator !== strict,
  );
}

export function among(scope: SqlScope, { operand, list }: In): Condition {
  const value = scope.value(operand);
  if (list.kind === 'list') {
    return or(
      list.items.map((item, index) => equal(scope, index === 0 ? value : scope.value(operand), scope.value(item))),
    );
  }
  if (!isBoundValue(list)) {
    const items = scope.value(list);
    return !isNullOperand(value) && !isNullOperand(items) && inList(scope, value, items);
  }
  const items = bindValue(scope, list, (all) => (all as unknown[]).filter((item) => item !== null));
  if (isNullOperand(items)) return false;
  const fromContext = list.kind === 'input' && list.source === 'context';
  const listsNull = !fromContext && traitOf(scope, list, (all) => (all as unknown[]).includes(null));
  if (isNullOperand(value)) return listsNull;
  const found = amongInstants(scope, value, list, inList(scope, value, items), (operator, instant) =>
    compareColumns(scope, operator, value, instant),
  );
  // Evaluated again, so that the statement's size is counted truly.
  return listsNull ? or([found, nullTest(scope.value(operand))]) : found;
}

/** Two nulls are equal. */
function equal(scope: SqlScope, left: Operand, right: Operand): Condition {
  if (isNullOperand(left)) return nullTest(right);
  if (isNullOperand(right)) return nullTest(left);
  if (left.parts) return and(pairsOf(left, right).map(([a, b]) => equal(scope, a, b)));
  if (!left.nullable || !right.nullable) return compareColumns(scope, '==', left, right);
  if (!left.plain || !right.plain || !left.eitherNull || !right.eitherNull) return scope.dialect.same(left, right);
  // Zero dates are equal as they are stored, and without an `or` an index serves.
  const areDays = [left.plain, right.plain].every((side) => !side.nullable && kindOf(side) === 'date');
  if (areDays) return scope.dialect.compare('==', left.plain, right.plain);
  return or([compareColumns(scope, '==', left, right), and([left.eitherNull, right.eitherNull])]);
}

function pairsOf(left: Operand, right: Operand): [Operand, Operand][] {
  return columnsOf(left).map((column, index) => [column, columnsOf(right)[index] as Operand]);
}

/** Types whose values are equal exactly when JavaScript says so. */
const PLAIN = ['text', 'boolean', 'integer'];

/**
 * Whether a test in a rule rests on a context value that is null or missing. A null inside a list counts too,
 * except in a plain `in`, which just does not find it.
 */
export function isUnknown(scope: SqlScope, expr: Expr, positive: boolean): boolean {
  const lenient = positive && expr.kind === 'in' ? expr.list : undefined;
  return someExpr(expr, (inner) => {
    const walks = 'rows' in inner ? inner.rows.steps.filter(isWalk) : [];
    if (walks.some(({ most }) => most && isUnknown(scope, most, positive))) return true;
    if (inner.kind !== 'input' || inner.source !== 'context') return false;
    const strict = inner !== lenient && inner.type.kind !== 'json';
    return traitOf(scope, inner, (value) => value === null || (strict && Array.isArray(value) && value.includes(null)));
  });
}

/**
 * The outcome of a test that looks at the context alone, such as `$isAdmin` or `$role == "staff"`.
 * Settling it here keeps it out of the SQL, where an `or` with it would stop the other side from using an index.
 */
export function settled(scope: SqlScope, expr: Expr): boolean | undefined {
  if (isFixed(expr)) return traitOf(scope, expr, (value) => value === true);
  if (expr.kind === 'compare' && expr.operator === '==') return both(scope, expr.left, expr.right, (a, b) => a === b);
  if (expr.kind !== 'in') return undefined;
  return both(
    scope,
    expr.operand,
    expr.list,
    (item, list) => item !== null && Array.isArray(list) && list.includes(item),
  );
}

function both(
  scope: SqlScope,
  left: Expr,
  right: Expr,
  test: (a: unknown, b: unknown) => boolean,
): boolean | undefined {
  if (!scope.at.rule || !isFixed(left) || !isFixed(right)) return undefined;
  const other = right.type.kind === 'array' ? right.type.item : right.type;
  if (!PLAIN.includes(left.type.kind) || left.type.kind !== other.kind) return undefined;
  const [a, b] = [getterOf(scope, left), getterOf(scope, right)];
  return dependOn(scope.tracker, (state) => test(a(state), b(state)));
}

function isFixed(expr: Expr): expr is BoundValue {
  return expr.kind === 'constant' || (expr.kind === 'input' && expr.source === 'context');
}
