import type { Entity } from '#checker';
import { splitBySize } from '../../request/split-by-size.js';
import type { WriteContext } from '../context.js';
import { idText } from '../keys.js';
import { idsOf, type PlannedRow } from '../plan/planned-row.js';
import { byId, findByIds, rowOf } from './look-up.js';
import type { Term } from './terms.js';

const BYTES_AT_ONCE = 4 * 1024 * 1024;

/** The values of the terms in each row that is there, under no rule or filter. Large rows are read a few at a time. */
export async function readStored(
  context: WriteContext,
  entity: Entity,
  rows: readonly PlannedRow[],
  select: readonly Term[],
): Promise<Map<PlannedRow, readonly unknown[]>> {
  const values = new Map<PlannedRow, readonly unknown[]>();
  for (const some of splitBySize(rows, sizeOfRow, BYTES_AT_ONCE)) {
    const search = { visibility: 'all', select, readsValues: true } as const;
    const found = byId(await findByIds(context, rowOf(entity), idsOf(some), search));
    for (const row of some) {
      const each = found.get(idText(row.id));
      if (each) values.set(row, each.values);
    }
  }
  return values;
}

function sizeOfRow({ storedSize, writtenBytes }: PlannedRow): number {
  return (storedSize ? storedSize.eager + storedSize.lazy : 0) + writtenBytes;
}
