import { and, isNull, not, or, test, type Condition } from '../../sql/condition.js';
import type { Operand } from '../../sql/operand.js';
import { row, sql } from '../../sql/sql.js';
import type { SqlScope } from '../scope.js';
import type { CursorKey, Start } from './keyset.js';
import { sortable, type OrderKey } from './order.js';

/** Some of a list's rows, which an index on the first key can seek to and give in order. */
export interface Range {
  readonly where: Condition;
  /** The list's order, as it is best written for these rows. */
  readonly order: readonly OrderKey[];
}

/** Where a list begins. Absent for one that begins at its first row. */
type From = Pick<Start, 'keysFor' | 'inclusive'> | undefined;

/** The rows that come after the cursor. Nulls are a range of their own, since an `or` would scan from the start. */
export function rangesFrom(scope: SqlScope, order: readonly OrderKey[], from: From): Range[] {
  if (!from) return [{ where: true, order }];
  const { values, nulls } = conditionsFrom(scope, order, from);
  return [values, nulls].filter((where) => where !== false).map((where) => ({ where, order }));
}

/**
 * The same for a list of which only the first rows are wanted. Where the first key is stored in two forms, the rows
 * with the usual one are a range that the index gives in order, and only the others have to be sorted.
 */
export function leadingRanges(scope: SqlScope, order: readonly OrderKey[], from: From): Range[] {
  const [first, ...rest] = order;
  if (!first?.value.mixed) return rangesFrom(scope, order, from);
  const { column, boundary } = first.value.mixed;
  const stored: Operand = { sql: column, raw: column, type: first.value.type, nullable: first.value.nullable };
  const indexed = [{ ...first, value: stored }, ...rest];
  const { values, nulls } = conditionsFrom(scope, indexed, from);
  // Of two upper bounds, the planner may seek to the wrong one.
  const isBounded = first.descending && from?.keysFor(indexed)[0]?.value !== undefined;
  const others = or(rangesFrom(scope, order, from).map(({ where }) => where));
  return [
    { where: and([values, isBounded || test(sql`${column} < ${boundary}`)]), order: indexed },
    { where: nulls, order: indexed },
    { where: and([test(sql`${column} >= ${boundary}`), others]), order },
  ].filter(({ where }) => where !== false);
}

/** For the rows whose first key has a value, and for those where it is null. */
function conditionsFrom(
  scope: SqlScope,
  order: readonly OrderKey[],
  from: From,
): Record<'values' | 'nulls', Condition> {
  if (!from) return { values: true, nulls: order[0]?.value.nullable === true && isNull(sortable(order[0])) };
  const { inclusive } = from;
  const cursorKeys = from.keysFor(order);
  const [first, ...rest] = cursorKeys;
  if (!first) return { values: inclusive, nulls: false };
  const column = sortable(first.key);
  const { nullsFirst, value } = first.key;
  if (!first.value) {
    return { values: nullsFirst && not(isNull(column)), nulls: and([isNull(column), after(rest, inclusive)]) };
  }
  const alike = cursorKeys.every(
    (cursorKey, index) =>
      cursorKey.value &&
      cursorKey.key.descending === first.key.descending &&
      (index === 0 || !cursorKey.key.value.nullable),
  );
  const values =
    alike && scope.dialect.seeksRows
      ? beyond(cursorKeys, inclusive)
      : and([beyond([first], true), or([beyond([first], false), after(rest, inclusive)])]);
  return { values, nulls: value.nullable && !nullsFirst && isNull(column) };
}

function after(cursorKeys: readonly CursorKey[], inclusive: boolean): Condition {
  return cursorKeys.reduceRight<Condition>((rest, cursorKey) => {
    const column = sortable(cursorKey.key);
    const { nullsFirst, value } = cursorKey.key;
    if (!cursorKey.value) return or([nullsFirst && not(isNull(column)), and([isNull(column), rest])]);
    const same = test(sql`${column} = ${cursorKey.value()}`);
    return or([beyond([cursorKey], false), value.nullable && !nullsFirst && isNull(column), and([same, rest])]);
  }, inclusive);
}

/** For cursor keys that have values and one direction. */
function beyond(cursorKeys: readonly CursorKey[], inclusive: boolean): Condition {
  const operator = sql`${cursorKeys[0]?.key.descending ? sql`<` : sql`>`}${inclusive ? sql`=` : sql``}`;
  const values = cursorKeys.flatMap((cursorKey) => cursorKey.value?.() ?? []);
  return test(sql`${row(cursorKeys.map((cursorKey) => sortable(cursorKey.key)))} ${operator} ${row(values)}`);
}
