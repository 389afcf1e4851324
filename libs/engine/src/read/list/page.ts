import type { Read } from '#checker';
import { place, type Present } from '../output/presentation.js';
import { encodeCursor, type Cursor } from './cursor.js';
import type { Keyset } from './keyset.js';
import type { Window } from './window.js';

/** What the database sends for a list with cursors: each item with its sort keys, and one more if there is one. */
interface Sent {
  readonly items: [item: unknown, keys: Cursor['keys']][];
  readonly total?: number;
  /** Whether any row lies on the other side of the cursor. */
  readonly behind?: boolean;
}

type Shape = Pick<Read, 'total' | 'cursors'>;

export function presentingPage(shape: Shape, { signature, start }: Keyset, window: Window, item?: Present): Present {
  const { limit, offset } = window;
  return (value, presentation) => {
    const { facts } = presentation;
    const { items: fetched, total, behind } = value as Sent;
    const rows = fetched.slice(0, limit?.(facts));
    const items = rows.map(([each]) => (item ? item(each, presentation) : each));
    if (start?.backward) items.reverse();
    if (!shape.cursors) return shape.total ? { items, total } : items;

    const sort = signature(facts);
    const at = (keys: Cursor['keys'] | undefined, inclusive: boolean): string | null =>
      keys ? encodeCursor({ keys, inclusive }, sort) : null;
    const [first, last, extra] = [rows[0]?.[1], rows.at(-1)?.[1], fetched[rows.length]?.[1]];
    const onward = extra ? at(last ?? extra, !last) : null;
    const skipped = behind === true || (offset?.(facts) ?? 0) > 0;
    // An empty page has no row to name, so the way back starts from the cursor that led to it.
    const back = !skipped ? null : first ? at(first, false) : at(start?.cursor(facts).keys, !start?.inclusive);
    const [next, prev] = start?.backward ? [back, onward] : [onward, back];
    return shape.total ? { items, total, next, prev } : { items, next, prev };
  };
}

export function presentingList({ total }: Shape, item: Present): Present {
  return (value, presentation) => {
    const items = (total ? (value as { items: unknown }).items : value) as unknown[];
    for (const [index, each] of items.entries()) place(items, index, item(each, presentation));
    return value;
  };
}
