import type { CheckedWrite } from '#checker';
import type { Span } from '#language';
import { findByIds, findRows } from '../find/look-up.js';
import { checked } from '../find/probes.js';
import { forbidden, notFound } from '../refusals.js';
import { lockIslands, markLocked } from './lock-islands.js';
import type { Plan } from './plan.js';
import { idsOf, type PlannedRow } from './planned-row.js';

export interface Located {
  readonly rows: readonly PlannedRow[];
  /** False where a filter beside the target does not hold. */
  readonly precondition: boolean;
}

/** Finds and locks the readable rows that an update or a delete is about. */
export async function locate(
  plan: Plan,
  write: CheckedWrite,
  action: 'update' | 'delete',
  span?: Span,
): Promise<Located> {
  const { execution } = plan;
  const { entity, row, target, filter } = write;
  const closed = (await execution.verdict(entity, action)) === false;
  // Where a rule refuses, a target that cannot be read is still not found. With no rule, no row comes into it.
  if (closed && !(target && execution.hasRule(entity, action))) throw forbidden(entity, action);

  const condition = filter && checked('filter', filter);
  const where = target ? [checked('target', target)] : condition && [condition];
  // A caller who is sure to be refused holds nobody up.
  const lock = entity.parent || closed ? undefined : 'update';
  const found = await findRows(execution, row, { sight: 'caller', where, lock });
  if (closed) throw found.length > 0 ? forbidden(entity, action) : notFound(entity, undefined, { span });
  const rows = lock ? markLocked(plan, found) : await lockIslands(plan, entity, idsOf(found));
  if (target && rows.length === 0) throw notFound(entity, undefined, { span });
  if (!condition) return { rows, precondition: true };

  // A statement that waited for a lock still sees other tables as they were before it waited.
  const matching = await findByIds(execution, row, idsOf(rows), { sight: 'caller', where: [condition] });
  if (target) return { rows, precondition: matching.length > 0 };
  return { rows: matching.map((each) => plan.existing(each)), precondition: true };
}
