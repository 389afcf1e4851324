import { isLeakproof, partsOf, type Expr, isWalk } from '#checker';
import { and, test, truthOf, when } from '../../sql/condition.js';
import type { Operand } from '../../sql/operand.js';
import { sql } from '../../sql/sql.js';
import type { SqlScope } from '../scope.js';
import { masked } from '../sources/references.js';
import type { SourceScope } from '../sources/rows.js';

/*
 * A database evaluates the terms of a `where` in any order. If a client's term could raise on a row that the rules
 * hide, the error would give that row away. So such a term is put inside a `case` that tests the rules first, and its
 * statement reaches other tables by sub-selects, which cannot be reordered around their rules as joins can.
 */

export function applyFilter({ scope, source: { select } }: SourceScope, filter: Expr | undefined): void {
  if (!filter) return;
  if (!canRaise(scope, filter)) return select.filter(scope.condition(filter));
  const withoutJoins = scope.withoutJoins();
  const terms = termsOf(filter).map((term) => ({
    leakproof: !canRaise(scope, term),
    condition: withoutJoins.condition(term),
  }));
  for (const { leakproof, condition } of terms) if (leakproof) select.filter(condition);
  const raising = and(terms.filter((term) => !term.leakproof).map((term) => term.condition));
  select.filter(select.barrier === true ? raising : test(when(select.barrier, truthOf(raising), sql`false`)));
}

/** A value of each row that the database may work out ahead of the `where`: a key to sort or group by. */
export function behindBarrier({ scope, source }: SourceScope, expr: Expr): Operand {
  return canRaise(scope, expr) ? masked(scope.withoutJoins().value(expr), source.select.barrier) : scope.value(expr);
}

export function canRaise(scope: SqlScope, expr: Expr): boolean {
  if (scope.at.rule || isNearNow(expr)) return false;
  return raises(scope, expr) || partsOf(expr).some((part) => canRaise(scope, part));
}

/** Lists every kind, so that a new one does not compile until someone has decided whether it can raise. */
function raises(scope: SqlScope, expr: Expr): boolean {
  // A walk may be too long.
  if ('rows' in expr && expr.rows.steps.some(isWalk)) return true;
  switch (expr.kind) {
    case 'call':
      return !isLeakproof(expr.name, expr);
    case 'aggregate':
    case 'groupAggregate':
    case 'window':
      return !isLeakproof(expr.name, { args: partsOf(expr), type: expr.type });
    // It works out its group's filter and keys again.
    case 'pooledAggregate':
    case 'appCall':
    case 'arithmetic':
      return true;
    case 'jsonPath':
      return !['text', 'boolean', 'json', 'integer', 'bigint', 'decimal'].includes(expr.type.kind);
    case 'field':
      return expr.fields.some((field) => scope.schema.field(field).storage.kind === 'formula');
    case 'compare':
      // An exact number may be too large to compare as a float.
      return [expr.left, expr.right].filter((side) => side.type.kind === 'float').length === 1;
    case 'constant':
    case 'input':
    case 'id':
    case 'type':
    case 'gid':
    case 'depth':
    case 'list':
    case 'and':
    case 'or':
    case 'not':
    case 'in':
    case 'exists':
    case 'is':
    case 'can':
    case 'canUse':
    case 'size':
    case 'snapshot':
    case 'invariant':
    case 'groupKey':
      return false;
  }
}

/** `now() - #P30D` and `startOf("month", today())` cannot overflow, and are too common as bounds to keep from an index. */
export function isNearNow(expr: Expr): boolean {
  if (expr.kind === 'arithmetic') {
    const { left, right, type } = expr;
    const isShort = right.kind === 'constant' && !/\d{4}/.test(String(right.value));
    return type.kind === 'datetime' && isShort && left.kind === 'call' && isNearNow(left);
  }
  if (expr.kind !== 'call') return false;
  return expr.name === 'now' || (['date', 'inZone', 'startOf'].includes(expr.name) && expr.args.some(isNearNow));
}

function termsOf(expr: Expr): Expr[] {
  return expr.kind === 'and' ? expr.operands.flatMap(termsOf) : [expr];
}
