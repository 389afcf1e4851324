import { definitionOf, isZeroForNoRows } from '../functions/lookup.js';
import type { Call, Expr, Row, RowPath } from '../tree/expr.js';

/** What decides whether a value can be null, beside the expression itself. */
export interface Nulls {
  /** The arguments whose type allows null. */
  readonly args: ReadonlySet<string>;
  /** Rows that are grouped by keys, so that no group of them is empty. */
  readonly grouped?: ReadonlySet<Row>;
}

export function canBeNull(expr: Expr, nulls: Nulls): boolean {
  switch (expr.kind) {
    case 'constant':
      return expr.value === null;
    case 'input':
      return expr.source === 'argument' && nulls.args.has(expr.name);
    case 'field':
      return canBeAbsent(expr.of) || expr.fields.some((field) => field.nullable);
    case 'id':
    case 'type':
    case 'gid':
      return canBeAbsent(expr.of);
    case 'jsonPath':
    case 'appCall':
      return true;
    case 'call':
      return callCanBeNull(expr, nulls);
    case 'arithmetic': {
      const { operator, left, right } = expr;
      const mayBeZero = right.kind !== 'constant' || Number(right.value) === 0;
      return ((operator === '/' || operator === '%') && mayBeZero) || canBeNull(left, nulls) || canBeNull(right, nulls);
    }
    case 'aggregate':
    case 'pooledAggregate':
      return !isZeroForNoRows(expr.name);
    case 'window':
      return expr.name === 'previous';
    case 'groupAggregate':
      if (isZeroForNoRows(expr.name)) return false;
      return !nulls.grouped?.has(expr.row) || expr.where !== undefined || !expr.value || canBeNull(expr.value, nulls);
    case 'groupKey':
      return expr.isFacet === true || canBeNull(expr.key, nulls);
    case 'depth':
    case 'list':
    case 'and':
    case 'or':
    case 'not':
    case 'compare':
    case 'in':
    case 'exists':
    case 'is':
    case 'can':
    case 'canUse':
    case 'size':
    case 'snapshot':
    case 'invariant':
      return false;
  }
}

export function canBeAbsent({ steps }: Pick<RowPath, 'steps'>): boolean {
  return steps.some((step) => step.nullable);
}

function callCanBeNull({ name, args }: Call, nulls: Nulls): boolean {
  const nullable = (arg: Expr): boolean => canBeNull(arg, nulls);
  if (name === 'coalesce') return args.every(nullable);
  if (name === 'if') return args.slice(1).some(nullable);
  const definition = definitionOf(name);
  return definition.kind === 'scalar' && definition.nulls === 'strict' && args.some(nullable);
}
