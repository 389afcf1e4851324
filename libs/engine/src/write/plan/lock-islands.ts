import type { Entity, Relation } from '#checker';
import { findByIds, rowOf, type Found } from '../find/look-up.js';
import { valueOf } from '../find/probes.js';
import { idText } from '../keys.js';
import type { Plan } from './plan.js';
import { idsOf, type PlannedRow } from './planned-row.js';

/**
 * Locks the rows and all above them, masters first and each kind in key order, and tells each detail its owner.
 * Gives the rows that are still there, in the order of `ids`.
 */
export async function lockIslands(plan: Plan, entity: Entity, ids: readonly unknown[]): Promise<PlannedRow[]> {
  const pending = distinct(ids).filter((id) => !plan.known(entity, id)?.locked);
  if (entity.parent) await lockDetails(plan, entity, entity.parent, pending);
  else markLocked(plan, await findByIds(plan.execution, rowOf(entity), pending, { sight: 'all', lock: 'update' }));
  return ids.flatMap((id) => {
    const row = plan.known(entity, id);
    return row?.locked ? [row] : [];
  });
}

export function markLocked(plan: Plan, found: readonly Found[]): PlannedRow[] {
  return found.map((each) => Object.assign(plan.existing(each), { locked: true }));
}

/** Locks rows that the statement has found on its way, and is about to change. */
export function lockRows(plan: Plan, entity: Entity, rows: readonly PlannedRow[]): Promise<PlannedRow[]> {
  return lockIslands(plan, entity, idsOf(rows.filter((row) => !row.isNew)));
}

async function lockDetails(plan: Plan, entity: Entity, parent: Relation, ids: readonly unknown[]): Promise<void> {
  const search = { sight: 'all', probes: [valueOf(parent)] } as const;
  const lockOwners = (found: readonly Found[]): Promise<unknown> =>
    lockIslands(
      plan,
      parent.target,
      found.map(({ values }) => values[0]).filter((id) => id !== null),
    );

  await lockOwners(await findByIds(plan.execution, rowOf(entity), ids, search));
  const locked = await findByIds(plan.execution, rowOf(entity), ids, { ...search, lock: 'update' });
  // A detail may have moved while its former owner was waited for.
  await lockOwners(locked);
  markLocked(plan, locked).forEach((row, index) => (row.owner ??= plan.known(parent.target, locked[index]?.values[0])));
}

function distinct(ids: readonly unknown[]): unknown[] {
  return [...new Map(ids.map((id) => [idText(id), id])).values()];
}
