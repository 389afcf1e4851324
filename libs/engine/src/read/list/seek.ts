import { and, isNull, not, or, test, type Condition } from '../../sql/condition.js';
import { row, sql, type Sql } from '../../sql/sql.js';
import type { Scope } from '../scope.js';
import { sortable, type Key } from './order.js';

/** A key of the order, with the cursor's value for it. */
export interface Mark {
  readonly key: Key;
  /** Absent where the cursor holds null. */
  readonly value?: () => Sql;
}

/**
 * The rows that come after the cursor, as one or two ranges that an index on the first key can seek to.
 * Nulls are a range of their own, since an `or` would make the database scan from the start.
 */
export function rangesAfter(scope: Scope, marks: readonly Mark[], inclusive: boolean): Condition[] {
  const [first, ...rest] = marks;
  if (!first) return [inclusive];
  const column = sortable(first.key);
  const { nullsFirst, value } = first.key;
  if (!first.value) return [and([isNull(column), after(rest, inclusive)]), nullsFirst && not(isNull(column))];
  const alike = marks.every(
    (mark, index) =>
      mark.value && mark.key.descending === first.key.descending && (index === 0 || !mark.key.value.nullable),
  );
  const values =
    alike && scope.dialect.seeksRows
      ? beyond(marks, inclusive)
      : and([beyond([first], true), or([beyond([first], false), after(rest, inclusive)])]);
  return [values, value.nullable && !nullsFirst && isNull(column)];
}

function after(marks: readonly Mark[], inclusive: boolean): Condition {
  return marks.reduceRight<Condition>((rest, mark) => {
    const column = sortable(mark.key);
    const { nullsFirst, value } = mark.key;
    if (!mark.value) return or([nullsFirst && not(isNull(column)), and([isNull(column), rest])]);
    const same = test(sql`${column} = ${mark.value()}`);
    return or([beyond([mark], false), value.nullable && !nullsFirst && isNull(column), and([same, rest])]);
  }, inclusive);
}

/** For marks that have values and one direction. */
function beyond(marks: readonly Mark[], inclusive: boolean): Condition {
  const operator = sql`${marks[0]?.key.descending ? sql`<` : sql`>`}${inclusive ? sql`=` : sql``}`;
  const values = marks.flatMap((mark) => mark.value?.() ?? []);
  return test(sql`${row(marks.map((mark) => sortable(mark.key)))} ${operator} ${row(values)}`);
}
