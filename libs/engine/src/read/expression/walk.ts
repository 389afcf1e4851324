import { partsOf, type Expr } from '#checker';

/** Whether the expression, or any inside it, passes the test. */
export function anyWithin(expr: Expr, passes: (expr: Expr) => boolean): boolean {
  return passes(expr) || partsOf(expr).some((part) => anyWithin(part, passes));
}
