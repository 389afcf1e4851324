import type { CheckedWrite, Entity, Relation } from '#checker';
import type { Span } from '#language';
import { forbidden, notFound } from '../errors.js';
import { CANDIDATES, findByIds, findRows, rowOf, type Found } from '../find/look-up.js';
import { checked, valueOf } from '../find/terms.js';
import { idText } from '../keys.js';
import type { WritePlan } from './plan.js';
import { idsOf, type PlannedRow } from './planned-row.js';

export interface LockedRows {
  readonly rows: readonly PlannedRow[];
  /** False where a filter beside the target does not hold. */
  readonly precondition: boolean;
}

/** Finds and locks the readable rows that an update or a delete is about. */
export async function findAndLock(
  plan: WritePlan,
  write: CheckedWrite,
  action: 'update' | 'delete',
  span?: Span,
): Promise<LockedRows> {
  const { context } = plan;
  const { entity, row, target, filter } = write;
  const closed = (await context.decide(entity, action)) === false;
  // Where a rule refuses, a target that cannot be read is still not found. With no rule, there is no look-up.
  if (closed && !(target && context.hasRule(entity, action))) throw forbidden(entity, action);

  const condition = filter && checked('filter', filter);
  const where = target ? [checked('target', target)] : condition && [condition];
  // Do not lock rows for a write that will be refused, so that it cannot block others.
  const lock = entity.parent || closed ? undefined : 'update';
  const found = await findRows(context, row, { visibility: 'caller', where, lock, ...CANDIDATES });
  if (closed) throw found.length > 0 ? forbidden(entity, action) : notFound(entity, undefined, { span });
  const rows = lock ? markLocked(plan, found) : await lockIslands(plan, entity, idsOf(found));
  if (target && rows.length === 0) throw notFound(entity, undefined, { span });
  if (!condition) return { rows, precondition: true };

  // A statement that waited for a lock still sees other tables as they were before it waited.
  const matching = await findByIds(context, row, idsOf(rows), { visibility: 'caller', where: [condition] });
  if (target) return { rows, precondition: matching.length > 0 };
  return { rows: matching.map((each) => plan.existing(each)), precondition: true };
}

/**
 * Locks the rows and all above them, masters first and each kind in key order, and tells each detail its owner.
 * Gives the rows that are still there, in the order of `ids`.
 */
export async function lockIslands(plan: WritePlan, entity: Entity, ids: readonly unknown[]): Promise<PlannedRow[]> {
  const pending = distinct(ids).filter((id) => !plan.known(entity, id)?.locked);
  if (entity.parent) await lockDetails(plan, entity, entity.parent, pending);
  else markLocked(plan, await findByIds(plan.context, rowOf(entity), pending, { visibility: 'all', lock: 'update' }));
  return ids.flatMap((id) => {
    const row = plan.known(entity, id);
    return row?.locked ? [row] : [];
  });
}

export function markLocked(plan: WritePlan, found: readonly Found[]): PlannedRow[] {
  return found.map((each) => Object.assign(plan.existing(each), { locked: true }));
}

/** Locks rows that the statement has reached through a relation and is about to change. */
export function lockRows(plan: WritePlan, entity: Entity, rows: readonly PlannedRow[]): Promise<PlannedRow[]> {
  return lockIslands(plan, entity, idsOf(rows.filter((row) => !row.isNew)));
}

async function lockDetails(plan: WritePlan, entity: Entity, parent: Relation, ids: readonly unknown[]): Promise<void> {
  const search = { visibility: 'all', select: [valueOf(parent)] } as const;
  const lockOwners = (found: readonly Found[]): Promise<unknown> =>
    lockIslands(
      plan,
      parent.target,
      found.map(({ values }) => values[0]).filter((id) => id !== null),
    );

  await lockOwners(await findByIds(plan.context, rowOf(entity), ids, { ...search, ...CANDIDATES }));
  const locked = await findByIds(plan.context, rowOf(entity), ids, { ...search, lock: 'update' });
  // A detail may have moved while its former owner was waited for.
  await lockOwners(locked);
  markLocked(plan, locked).forEach((row, index) => (row.owner ??= plan.known(parent.target, locked[index]?.values[0])));
}

function distinct(ids: readonly unknown[]): unknown[] {
  return [...new Map(ids.map((id) => [idText(id), id])).values()];
}
