import type { Span, syntax } from '#language';
import type { Expr } from '../../tree/expr.js';
import type { SortKey } from '../../tree/read.js';
import { expandOrder } from '../data/order.js';
import { invalidQuery } from '../errors.js';
import type { Scope } from '../scope.js';
import { settle } from '../typing/fit.js';
import { holdsEmbeddable } from '../typing/types.js';

/** A sort key that was written on an item, as `(asc 1)`. */
export interface RankedKey {
  readonly rank: syntax.Rank;
  readonly value: Expr;
}

export function checkSort(sort: syntax.Sort | undefined, ranked: readonly RankedKey[], scope: Scope): SortKey[] {
  if (!sort) {
    const inOrder = ranked.toSorted((a, b) => a.rank.rank - b.rank.rank);
    return inOrder.map(({ rank, value }) => sortKey(value, rank, rank.span));
  }
  if (ranked[0]) {
    const hint = 'Move this key into "sort".';
    throw invalidQuery('A list is sorted by "sort" or by ranks on its items, not both.', ranked[0].rank.span, hint);
  }
  return sort.keys
    .flatMap((key) => expand(key, scope))
    .map((key) => sortKey(settle(scope.context.operand(key.value, scope), scope.context), key, key.value.span));
}

function expand(key: syntax.SortKey, scope: Scope): syntax.SortKey[] {
  if (key.value.kind !== 'parameter') return [key];
  if (!key.direction && !key.nulls) return expandOrder(key.value, scope);
  const hint = 'Put the direction in the argument: ["name desc"].';
  throw invalidQuery(`?${key.value.name} is a list of sort keys, each with its own direction.`, key.span, hint);
}

function sortKey(value: Expr, { direction, nulls }: Omit<syntax.SortKey, 'value'>, span: Span): SortKey {
  if (value.kind === 'constant') {
    throw invalidQuery('A constant does not sort anything.', span, 'Name a field or a key of the selection, unquoted.');
  }
  if (holdsEmbeddable(value.type)) throw invalidQuery('Objects have no order.', span, 'Sort by one of their fields.');
  const descending = direction === 'desc';
  return { value, descending, nullsFirst: nulls ? nulls === 'first' : descending };
}
