import type { Read } from '#checker';
import { FcError } from '#language';
import { once, type Facts } from '../../request/facts.js';
import { askFor } from '../../request/question.js';
import type { Getter } from '../compilation.js';
import { getterOf } from '../expression/given.js';
import type { Scope } from '../scope.js';
import { decodeCursor, type Cursor } from './cursor.js';
import type { Key } from './order.js';
import type { Mark } from './seek.js';
import { sortSignature } from './sort-signature.js';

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
