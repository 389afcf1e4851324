import type { Call, Expr } from '#checker';
import { and, not, or, type Condition } from '../../sql/condition.js';
import { isNullOperand, toCondition } from '../../sql/operand.js';
import { isOneOf } from '../door/classes.js';
import { memberRule } from '../door/rules.js';
import { allowed } from '../door/visible.js';
import type { Scope } from '../scope.js';
import { anyRow } from './collections.js';
import { among, compare } from './comparison.js';
import { isUnknown, settled } from './context.js';
import { given, isGiven } from './given.js';

const TESTS: ReadonlySet<Call['name']> = new Set([
  ...(['like', 'ilike', 'contains', 'icontains', 'startsWith', 'endsWith'] as const),
  ...(['includes', 'containedBy', 'overlaps', 'hasKey', 'hasAnyKey', 'hasAllKeys'] as const),
]);

export function isTest(expr: Call): boolean {
  return TESTS.has(expr.name);
}

/**
 * `positive` is false under an odd number of `not`s. A rule's unknown test counts as whichever value works against
 * the whole condition, which gives three-valued logic with unknown refusing.
 */
export function conditionOf(scope: Scope, expr: Expr, positive = true): Condition {
  switch (expr.kind) {
    case 'and':
      if (expr.between && scope.place.rule && isUnknown(scope, expr, positive)) return !positive;
      return and(expr.operands.map((operand) => conditionOf(scope, operand, positive)));
    case 'or':
      return or(expr.operands.map((operand) => conditionOf(scope, operand, positive)));
    case 'not':
      return not(conditionOf(scope, expr.operand, !positive));
    default:
      if (scope.place.rule && isUnknown(scope, expr, positive)) return !positive;
      return settled(scope, expr) ?? testOf(scope, expr);
  }
}

function testOf(scope: Scope, expr: Expr): Condition {
  switch (expr.kind) {
    case 'compare':
      return compare(scope, expr.operator, scope.value(expr.left), scope.value(expr.right));
    case 'in':
      return among(scope, expr);
    case 'exists':
      return anyRow(scope, expr);
    case 'is':
      return isOneOf(scope, scope.source(expr.row), expr.classes);
    case 'can':
      return allowed(scope, scope.source(expr.row), expr.action, expr.own);
    case 'canUse':
      return memberRule(scope, scope.source(expr.row), expr.member, expr.action);
    default:
      return expr.kind === 'call' && isTest(expr) ? builtInTest(scope, expr) : toCondition(scope.value(expr));
  }
}

function builtInTest(scope: Scope, { name, args }: Call): Condition {
  const isPattern = (index: number): boolean => index === 1 && (name === 'like' || name === 'ilike');
  const operands = args.map((arg, index) =>
    isPattern(index) && isGiven(arg) ? given(scope, arg, closeEscape) : scope.value(arg),
  );
  return !operands.some(isNullOperand) && scope.dialect.test(name, operands);
}

/** A backslash that ends a pattern stands for itself. The database would raise, and only for some rows. */
function closeEscape(pattern: unknown): string {
  return String(pattern).replace(/\\[^]|\\$/g, (escape) => (escape.length === 1 ? '\\\\' : escape));
}
