import type { Read } from '#checker';
import { FcError } from '#language';
import { dependOn } from '../../cache/dependencies.js';
import { once, type RequestState } from '../../request/state.js';
import { and, isNull, not, or, test, type Condition } from '../../sql/condition.js';
import { row, sql, type Sql } from '../../sql/sql.js';
import type { Getter } from '../compilation.js';
import { getterOf } from '../expression/bound-value.js';
import type { SqlScope } from '../scope.js';
import { decodeCursor, sortSignature, type Cursor } from './cursor.js';
import { sortable, type OrderKey } from './order.js';

/** A list's cursor, and the signature of its sort. */
export interface Keyset {
  readonly signature: (state: RequestState) => string;
  /** Absent where no cursor was given, or a null one. */
  readonly start?: Start;
}

export interface Start {
  /** The page ends at the cursor, so its rows are read in reverse. */
  readonly backward: boolean;
  readonly inclusive: boolean;
  readonly cursor: (state: RequestState) => Cursor;
  /** Pairs the keys of an order with the cursor's values. */
  keysFor(keys: readonly OrderKey[]): CursorKey[];
}

export function keysetOf(scope: SqlScope, read: Read, length: number): Keyset {
  const signature = sortSignature(scope, read);
  const { position } = read;
  if (position?.kind !== 'after' && position?.kind !== 'before') return { signature };

  const span = position.value.kind === 'input' ? position.value.span : undefined;
  const find = reader(getterOf(scope, position.value), signature, length, span);
  // Which keys are null decides the SQL; their values are bound.
  const shape = dependOn(scope.tracker, (state) => shapeOf(find(state)));
  if (!shape) return { signature };

  const cursor = (state: RequestState): Cursor => find(state) as Cursor;
  const cursorKey = (key: OrderKey, index: number): CursorKey => {
    const bound = scope.compilation.bind((state) => cursor(state).keys[index]);
    return shape[index + 1] === 'n' ? { key } : { key, value: () => scope.dialect.cursorValue(bound, key.value) };
  };
  const backward = position.kind === 'before';
  return {
    signature,
    start: { backward, inclusive: shape.startsWith('['), cursor, keysFor: (keys) => keys.map(cursorKey) },
  };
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
): (state: RequestState) => Cursor | null {
  const read = (state: RequestState): Cursor | null => {
    const text = get(state) as string | null;
    const cursor = text === null ? null : decodeCursor(text, signature(state), length);
    if (cursor !== undefined) return cursor;
    throw new FcError('INVALID_VALUE', 'The cursor is damaged, or was made for another sort.', {
      hint: 'Pass the "next" or "prev" of a page with the same sort, or null to start again.',
      span,
    });
  };
  return (state) => once(state.operands, read, () => read(state)) as Cursor | null;
}

/** A key of the order, with the cursor's value for it. */
export interface CursorKey {
  readonly key: OrderKey;
  /** Absent where the cursor holds null. */
  readonly value?: () => Sql;
}

/**
 * The rows that come after the cursor, as one or two ranges that an index on the first key can seek to.
 * Nulls are a range of their own, since an `or` would make the database scan from the start.
 */
export function rangesAfter(scope: SqlScope, cursorKeys: readonly CursorKey[], inclusive: boolean): Condition[] {
  const [first, ...rest] = cursorKeys;
  if (!first) return [inclusive];
  const column = sortable(first.key);
  const { nullsFirst, value } = first.key;
  if (!first.value) return [and([isNull(column), after(rest, inclusive)]), nullsFirst && not(isNull(column))];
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
  return [values, value.nullable && !nullsFirst && isNull(column)];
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
