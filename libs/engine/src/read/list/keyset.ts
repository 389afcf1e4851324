import type { Read } from '#checker';
import { FcError } from '#language';
import { askFor } from '../../cache/dependencies.js';
import { once, type Facts } from '../../request/state.js';
import { and, isNull, not, or, test, type Condition } from '../../sql/condition.js';
import { row, sql, type Sql } from '../../sql/sql.js';
import type { Getter } from '../compilation.js';
import { getterOf } from '../expression/bound-value.js';
import type { Scope } from '../scope.js';
import { decodeCursor, sortSignature, type Cursor } from './cursor.js';
import { sortable, type Key } from './order.js';

/** Where a list stands among the cursors of its sort. */
export interface Keyset {
  readonly signature: (facts: Facts) => string;
  /** Absent where no cursor was given, or a null one. */
  readonly start?: Start;
}

export interface Start {
  /** The page ends at the cursor, so its rows are read in reverse. */
  readonly backward: boolean;
  readonly inclusive: boolean;
  readonly cursor: (facts: Facts) => Cursor;
  /** Pairs the keys of an order with the cursor's values. */
  marks(keys: readonly Key[]): Mark[];
}

export function keysetOf(scope: Scope, read: Read, length: number): Keyset {
  const signature = sortSignature(scope, read);
  const { position } = read;
  if (position?.kind !== 'after' && position?.kind !== 'before') return { signature };

  const span = position.value.kind === 'input' ? position.value.span : undefined;
  const find = reader(getterOf(scope, position.value), signature, length, span);
  // Which keys are null decides the SQL; their values are bound.
  const shape = askFor(scope.probe, (facts) => shapeOf(find(facts)));
  if (!shape) return { signature };

  const cursor = (facts: Facts): Cursor => find(facts) as Cursor;
  const mark = (key: Key, index: number): Mark => {
    const bound = scope.compilation.bind((facts) => cursor(facts).keys[index]);
    return shape[index + 1] === 'n' ? { key } : { key, value: () => scope.dialect.cursorValue(bound, key.value) };
  };
  const backward = position.kind === 'before';
  return { signature, start: { backward, inclusive: shape.startsWith('['), cursor, marks: (keys) => keys.map(mark) } };
}

function shapeOf(cursor: Cursor | null): string {
  return cursor
    ? `${cursor.inclusive ? '[' : '('}${cursor.keys.map((key) => (key === null ? 'n' : 'v')).join('')}`
    : '';
}

function reader(
  get: Getter,
  signature: Keyset['signature'],
  length: number,
  span: FcError['span'],
): (facts: Facts) => Cursor | null {
  const read = (facts: Facts): Cursor | null => {
    const text = get(facts) as string | null;
    const cursor = text === null ? null : decodeCursor(text, signature(facts), length);
    if (cursor !== undefined) return cursor;
    throw new FcError('INVALID_VALUE', 'The cursor is damaged, or was made for another sort.', {
      hint: 'Pass the "next" or "prev" of a page with the same sort, or null to start again.',
      span,
    });
  };
  return (facts) => once(facts.operands, read, () => read(facts)) as Cursor | null;
}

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
