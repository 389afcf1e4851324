import { partsOf, rootOf, type Expr, type Read, type RowPath, type RowSet } from '#checker';
import type { Facts } from '../../request/facts.js';
import { getterOf, isGiven } from '../expression/given.js';
import type { Getter } from '../compilation.js';
import type { Scope } from '../scope.js';

/**
 * Names a sort by what it means, whatever its spelling and whichever caller or instance compiled it.
 * Cursors hold a checksum over this, so changing it needs a new cursor version.
 */
export function sortSignature(scope: Scope, { rows, sort }: Read): (facts: Facts) => string {
  const values: Getter[] = [];
  const describe = (expr: Expr): unknown => {
    if (isGiven(expr)) values.push(getterOf(scope, expr));
    return [labelOf(expr), ...partsOf(expr).map(describe)];
  };
  const keys = sort.map(({ value, descending, nullsFirst }) => [describe(value), descending, nullsFirst]);
  // Without a sort the order is the mapping's, which a relation may have of its own.
  const order = sort.length > 0 ? keys : rows.steps.map((step) => step.name);
  return signing(JSON.stringify([rootOf(rows.row.entity).name, order]), values);
}

function signing(fixed: string, values: readonly Getter[]): (facts: Facts) => string {
  return (facts) => `${fixed}${JSON.stringify(values.map((get) => get(facts)))}`;
}

function labelOf(expr: Expr): string {
  switch (expr.kind) {
    case 'constant':
    case 'input':
      return '?';
    case 'field':
      return `${stepsOf(expr.of)}/${expr.fields.map((field) => field.name).join('.')}`;
    case 'id':
    case 'type':
    case 'gid':
      return `${stepsOf(expr.of)}/@${expr.kind}`;
    case 'jsonPath':
      return JSON.stringify(expr.keys);
    case 'compare':
    case 'arithmetic':
      return expr.operator;
    case 'call':
      return expr.name;
    case 'appCall':
      return expr.function.name;
    case 'exists':
      return `some ${stepsOf(expr.rows)}`;
    case 'aggregate':
      return `${expr.name} ${stepsOf(expr.rows)}`;
    case 'can':
      return `can ${expr.action}`;
    default:
      return expr.kind;
  }
}

function stepsOf({ row, steps }: RowPath | RowSet): string {
  return [rootOf(row.entity).name, ...steps.map((step) => step.name)].join('.');
}
