import { type CompareOperator, isInfinity, isPrecise } from '#checker';
import { and, or, type Condition } from '../../sql/condition.js';
import type { Operand } from '../../sql/operand.js';
import type { SqlScope } from '../scope.js';
import { bindValue, traitOf, type BoundValue } from './bound-value.js';

/** Lists are padded to one of these lengths, so that few statements serve them all. */
const LENGTHS = [1, 4, 16, 64, 256];

type Compare = (operator: CompareOperator, instant: Operand) => Condition;

/**
 * A datetime is compared to the millisecond, which its index can serve only as a range. So a short list becomes a range
 * for each item, and a long one gets a range around it. `found` is the plain test, which is right for any list.
 */
export function amongInstants(
  scope: SqlScope,
  column: Operand,
  list: BoundValue,
  found: Condition,
  compare: Compare,
): Condition {
  const type = list.type.kind === 'array' ? list.type.item : list.type;
  if (!column.raw || ![column.type, type].every((each) => each.kind === 'datetime' && !isPrecise(each))) return found;
  const at = (operator: CompareOperator, pick: (items: string[]) => string | undefined): Condition =>
    compare(
      operator,
      bindValue(scope, list, (all) => pick(instantsIn(all)), type),
    );
  const shape = traitOf(scope, list, (all) => shapeOf(instantsIn(all)));
  if (shape === 'plain') return found;
  if (shape !== 'long' && scope.compilation.mayExpand(Number(shape))) {
    return or(Array.from({ length: Number(shape) }, (_, index) => at('==', (items) => items[index] ?? items[0])));
  }
  return and([at('>=', (items) => extreme(items, -1)), at('<=', (items) => extreme(items, 1)), found]);
}

function instantsIn(all: unknown): string[] {
  return (all as (string | null)[]).filter((item) => item !== null);
}

function shapeOf(items: readonly string[]): string {
  if (items.length === 0 || items.some(isInfinity)) return 'plain';
  return String(LENGTHS.find((length) => length >= items.length) ?? 'long');
}

function extreme(items: readonly string[], sign: 1 | -1): string {
  return items.reduce((best, item) => (sign * (Date.parse(item) - Date.parse(best)) > 0 ? item : best));
}
