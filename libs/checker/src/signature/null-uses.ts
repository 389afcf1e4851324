import type { CheckedStatement } from '../script/check-script.js';
import type { Expr } from '../tree/expr.js';
import { visitExpr, visitOutput, visitRead, type Visitor } from '../tree/visit.js';
import { canBeNull } from './nullability.js';

const NO_NULL_ARGS = { args: new Set<string>() };

/** The arguments for which null means something. */
export interface NullUses {
  readonly values: Set<string>;
  /** Lists that may hold a null. */
  readonly items: Set<string>;
}

/** Null finds rows where it is compared with something that can be null, and stands for no cursor or no choice. */
export function nullUses(statements: readonly CheckedStatement[]): NullUses {
  const uses: NullUses = { values: new Set(), items: new Set() };
  const allow = (names: Set<string>, input: Expr, beside?: Expr): void => {
    if (input.kind !== 'input' || input.source !== 'argument') return;
    if (!beside || canBeNull(beside, NO_NULL_ARGS)) names.add(input.name);
  };
  const visitor: Visitor = {
    read({ position }) {
      if (position?.kind === 'after' || position?.kind === 'before') allow(uses.values, position.value);
    },
    expr(expr) {
      if (expr.kind === 'compare' && expr.operator === '==') {
        allow(uses.values, expr.left, expr.right);
        allow(uses.values, expr.right, expr.left);
      } else if (expr.kind === 'in') {
        allow(uses.items, expr.list, expr.operand);
      } else if (expr.kind === 'call' && expr.name === 'coalesce') {
        for (const arg of expr.args.slice(0, -1)) allow(uses.values, arg);
      }
    },
  };
  for (const statement of statements) visitStatement(statement, visitor);
  return uses;
}

function visitStatement(checked: CheckedStatement, visitor: Visitor): void {
  if (checked.kind === 'query') return checked.reads.forEach((read) => visitRead(read, visitor));
  const { filter, returning, expressions } = checked.write;
  visitExpr(filter, visitor);
  for (const { value } of expressions.values()) visitExpr(value, visitor);
  if (returning) visitOutput(returning.output, visitor);
}
