import { type Compare, type CompareOperator, type Expr, type In, isInfinity, type ValueType } from '#checker';
import { and, or, type Condition } from '../../sql/condition.js';
import { MIRRORED } from '../../sql/operators.js';
import { BOOLEAN, type Operand } from '../../sql/operand.js';
import { DAY, startsOfDay } from '../../sql/zones.js';
import type { SqlScope } from '../scope.js';
import { bindValue, isBoundValue, traitOf, type BoundValue } from './bound-value.js';
import { isNearNow } from './security-barrier.js';

/* A test of `date(at, zone)` as ranges of `at`, which its index can serve. */

const DATETIME: ValueType = { kind: 'datetime' };
const FIRST_INSTANT = Date.parse('0001-01-01T00:00:00Z') / 1000;
const END_OF_TIME = Date.parse('9999-12-31T00:00:00Z') / 1000;

type CompareOperands = (scope: SqlScope, operator: CompareOperator, left: Operand, right: Operand) => Condition;

interface LocalDate {
  readonly instant: Expr;
  readonly zone: string;
}

/** `exact` is the comparison as it is written. */
export function compareDays(
  scope: SqlScope,
  expr: Compare,
  compare: CompareOperands,
  exact: () => Condition,
): Condition {
  const { left, right } = expr;
  const swapped = isBoundValue(left) || isNearNow(left);
  const [side, other, operator] = swapped ? [right, left, MIRRORED[expr.operator]] : [left, right, expr.operator];
  const date = localDate(scope, side);
  if (date && isNearNow(other)) return and([around(scope, date.instant, operator, other), exact()]);
  if (!date || !isBoundValue(other) || !traitOf(scope, other, isOrdinary)) return exact();

  const bound = (reached: boolean, dayOf: (value: unknown) => number): Condition =>
    hasReached(scope, date, other, { reached, dayOf }, compare);
  return and([
    !['==', '>='].includes(operator) || bound(true, dayFrom),
    operator !== '>' || bound(true, dayAfter),
    !['==', '<='].includes(operator) || bound(false, dayAfter),
    operator !== '<' || bound(false, dayFrom),
  ]);
}

/** A range around the days of a given list, to stand beside the exact test. */
export function aroundDays(scope: SqlScope, { operand, list }: In, compare: CompareOperands): Condition {
  const date = localDate(scope, operand);
  if (!date || !isBoundValue(list)) return true;
  if (!traitOf(scope, list, (all) => Array.isArray(all) && all.length > 0 && all.every(isOrdinary))) return true;
  const sorted = (all: unknown): string[] => (all as string[]).toSorted();
  const to = (operator: CompareOperator, pick: (all: unknown) => number): Condition =>
    compare(
      scope,
      operator,
      scope.value(date.instant),
      bindValue(scope, list, (all) => printed(pick(all)), DATETIME),
    );
  return and([
    to('>=', (all) => startsOfDay(date.zone, dayFrom(sorted(all)[0]))[0] as number),
    to('<', (all) => startsOfDay(date.zone, dayAfter(sorted(all).at(-1))).at(-1) as number),
  ]);
}

function localDate(scope: SqlScope, expr: Expr): LocalDate | undefined {
  const [local] = expr.kind === 'call' && expr.name === 'date' ? expr.args : [];
  const [instant, given] = local?.kind === 'call' && local.name === 'inZone' ? local.args : [local];
  if (instant?.kind !== 'field' || instant.type.kind !== 'datetime') return undefined;
  const zone = given ? traitOf(scope, given as BoundValue, (name) => (name as string | null) ?? false) : 'UTC';
  return zone === false ? undefined : { instant, zone };
}

/** Whether the date is, or with `reached` false is not yet, that of `dayOf` the given value. */
function hasReached(
  scope: SqlScope,
  { instant, zone }: LocalDate,
  given: BoundValue,
  { reached, dayOf }: { reached: boolean; dayOf: (value: unknown) => number },
  compare: CompareOperands,
): Condition {
  const starts = (value: unknown): number[] => startsOfDay(zone, dayOf(value));
  const past = (index: number, isPast: boolean): Condition => {
    const start = bindValue(scope, given, (value) => printed(starts(value)[index] as number), DATETIME);
    return compare(scope, isPast ? '>=' : '<', scope.value(instant), start);
  };
  if (traitOf(scope, given, (value) => starts(value).length === 1)) return past(0, reached);
  return reached
    ? and([past(0, true), or([past(1, false), past(2, true)])])
    : and([past(2, false), or([past(0, false), past(1, true)])]);
}

/** No zone is a whole day from UTC. */
function around(scope: SqlScope, instant: Expr, operator: CompareOperator, day: Expr): Condition {
  const to = (each: CompareOperator, value: string): Condition => {
    const days: Expr = { kind: 'constant', type: { kind: 'interval' }, value };
    const right: Expr = { kind: 'arithmetic', type: DATETIME, operator: '+', left: day, right: days };
    return scope.condition({ kind: 'compare', type: BOOLEAN, operator: each, left: instant, right });
  };
  return and([operator.startsWith('<') || to('>', 'P-1D'), operator.startsWith('>') || to('<', 'P2D')]);
}

/** Not null, and far enough from the ends of time that its day starts and ends within them. */
function isOrdinary(value: unknown): boolean {
  return value !== null && !isInfinity(value) && dayFrom(value) > FIRST_INSTANT + DAY && dayAfter(value) < END_OF_TIME;
}

/** The first midnight in UTC at or after a date or a datetime. */
function dayFrom(value: unknown): number {
  return Math.ceil(Date.parse(value as string) / 1000 / DAY) * DAY;
}

function dayAfter(value: unknown): number {
  return Math.floor(Date.parse(value as string) / 1000 / DAY + 1) * DAY;
}

function printed(instant: number): string {
  return new Date(instant * 1000).toISOString();
}
