import type { Read } from '#checker';
import { FcError } from '#language';
import { dependOn } from '../../cache/dependencies.js';
import { once, type RequestState } from '../../request/state.js';
import type { Bound } from '../../sql/operand.js';
import type { Sql } from '../../sql/sql.js';
import type { Getter } from '../compilation.js';
import { getterOf } from '../expression/bound-value.js';
import type { SqlScope } from '../scope.js';
import { decodeCursor, encodeCursor, sortSignature, type Cursor } from './cursor.js';
import { rankOfValue, valueAtRank } from './custom-order.js';
import type { OrderKey } from './order.js';

/** A list's cursor, and the way to make others for its sort. */
export interface Keyset {
  readonly encode: (state: RequestState, cursor: Cursor) => string;
  /** The page is read in reverse, from its cursor or from the end of the list. */
  readonly backward: boolean;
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

export function keysetOf(scope: SqlScope, read: Read, order: readonly OrderKey[]): Keyset {
  const signature = sortSignature(scope, read);
  const encode: Keyset['encode'] = (state, cursor) =>
    encodeCursor(convertRanks(order, cursor, valueAtRank), signature(state));
  const { position } = read;
  if (position?.kind !== 'after' && position?.kind !== 'before') return { encode, backward: false };

  const span = position.value.kind === 'input' ? position.value.span : undefined;
  const find = reader(getterOf(scope, position.value), signature, order, span);
  // Which keys are null decides the SQL; their values are bound.
  const shape = dependOn(scope.tracker, (state) => shapeOf(find(state)));
  if (!shape) return { encode, backward: position.fromEnd === true };

  const cursor = (state: RequestState): Cursor => find(state) as Cursor;
  const cursorKey = (key: OrderKey, index: number): CursorKey => {
    const get: Getter = (state) => cursor(state).keys[index];
    const bound: Bound = {
      ...scope.compilation.bind(get),
      trait: (of) => dependOn(scope.tracker, (state) => of(get(state))),
    };
    return shape[index + 1] === 'n' ? { key } : { key, value: () => scope.dialect.cursorValue(bound, key.value) };
  };
  const backward = position.kind === 'before';
  return {
    encode,
    backward,
    start: { backward, inclusive: shape.startsWith('['), cursor, keysFor: (keys) => keys.map(cursorKey) },
  };
}

function convertRanks(order: readonly OrderKey[], cursor: Cursor, convert: typeof valueAtRank): Cursor {
  return {
    ...cursor,
    keys: order.map(({ ranks }, index) =>
      ranks ? convert(ranks, cursor.keys[index] ?? null) : (cursor.keys[index] ?? null),
    ),
  };
}

/** Older cursors hold a ranked value once, where it is part of the row's key too. */
function decodeFor(order: readonly OrderKey[], text: string, signature: string): Cursor | undefined {
  const whole = decodeCursor(text, signature, order.length);
  if (whole) return whole;
  const held = order.filter(({ refines }) => refines === undefined);
  const short = decodeCursor(text, signature, held.length);
  const valueOf = (key: OrderKey, index: number): string | null =>
    short?.keys[held.indexOf(order[key.refines ?? index] as OrderKey)] ?? null;
  return short && { ...short, keys: order.map(valueOf) };
}

function shapeOf(cursor: Cursor | null): string {
  return cursor
    ? `${cursor.inclusive ? '[' : '('}${cursor.keys.map((key) => (key === null ? 'n' : 'v')).join('')}`
    : '';
}

function reader(
  get: Getter,
  signature: (state: RequestState) => string,
  order: readonly OrderKey[],
  span: FcError['span'],
): (state: RequestState) => Cursor | null {
  const read = (state: RequestState): Cursor | null => {
    const text = get(state) as string | null;
    if (text === null) return null;
    const cursor = decodeFor(order, text, signature(state));
    if (cursor) return convertRanks(order, cursor, rankOfValue);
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
