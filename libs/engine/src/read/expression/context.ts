import type { Expr } from '#checker';
import { askFor } from '../../request/question.js';
import type { Scope } from '../scope.js';
import { getterOf, traitOf, type Given } from './given.js';
import { anyWithin } from './walk.js';

/** Types whose values are equal exactly when JavaScript says so. */
const PLAIN = ['text', 'boolean', 'integer'];

/**
 * Whether a test in a rule rests on a context value that is null or missing. A null inside a list counts too,
 * except in a plain `in`, which just does not find it.
 */
export function isUnknown(scope: Scope, expr: Expr, positive: boolean): boolean {
  const lenient = positive && expr.kind === 'in' ? expr.list : undefined;
  return anyWithin(expr, (inner) => {
    if (inner.kind !== 'input' || inner.source !== 'context') return false;
    const strict = inner !== lenient && inner.type.kind !== 'json';
    return traitOf(scope, inner, (value) => value === null || (strict && Array.isArray(value) && value.includes(null)));
  });
}

/**
 * The outcome of a test that looks at the context alone, such as `$isAdmin` or `$role == "staff"`.
 * Settling it here keeps it out of the SQL, where an `or` with it would stop the other side from using an index.
 */
export function settled(scope: Scope, expr: Expr): boolean | undefined {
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

function both(scope: Scope, left: Expr, right: Expr, test: (a: unknown, b: unknown) => boolean): boolean | undefined {
  if (!scope.place.rule || !isFixed(left) || !isFixed(right)) return undefined;
  const other = right.type.kind === 'array' ? right.type.item : right.type;
  if (!PLAIN.includes(left.type.kind) || left.type.kind !== other.kind) return undefined;
  const [a, b] = [getterOf(scope, left), getterOf(scope, right)];
  return askFor(scope.probe, (facts) => test(a(facts), b(facts)));
}

function isFixed(expr: Expr): expr is Given {
  return expr.kind === 'constant' || (expr.kind === 'input' && expr.source === 'context');
}
