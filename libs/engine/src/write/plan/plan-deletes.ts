import { Cascade } from '@mikro-orm/core';
import type { Relation } from '#checker';
import { findRows, rowOf } from '../find/look-up.js';
import { refersToTargets } from '../find/probes.js';
import { groupBy } from '../group-by.js';
import { forbiddenCascade } from '../refusals.js';
import { relatedTo } from './assignment.js';
import { cascadingReferrers, relationsOf } from './cascades.js';
import { disconnect } from './connect.js';
import { lockIslands, lockRows } from './lock-islands.js';
import type { Plan } from './plan.js';
import { idsOf, type PlannedRow } from './planned-row.js';

/** Deletes locked rows, their details, and the rows of other islands that a cascade takes along. */
export async function planDeletes(plan: Plan, given: readonly PlannedRow[]): Promise<void> {
  const rows = [...new Set(given)].filter((row) => row.change !== 'delete');
  for (const row of rows) {
    plan.delete(row);
    leaveOwner(plan, row);
  }
  for (const [entity, group] of groupBy(rows, (row) => row.entity)) {
    for (const relation of relationsOf(entity)) await followRelation(plan, relation, group);
    for (const referrer of cascadingReferrers(plan, entity)) await followReferrer(plan, referrer, group);
  }
}

function leaveOwner(plan: Plan, row: PlannedRow): void {
  const { owner } = row;
  const owned = row.entity.parent?.inverse;
  if (owner && owned && owner.change !== 'delete' && plan.schema.link(owned).owning) {
    disconnect(plan.schema, owner, owned, row);
  }
}

async function followRelation(plan: Plan, relation: Relation, holders: readonly PlannedRow[]): Promise<void> {
  const { cascade = [], orphanRemoval } = plan.schema.link(relation).property ?? {};
  const cascades = orphanRemoval || cascade.includes(Cascade.REMOVE) || cascade.includes(Cascade.ALL);
  if (relation.role !== 'owned' && !cascades) return;

  const related = await relatedTo(plan, relation, holders, { sight: 'all' });
  const rows = holders.flatMap((holder) => [...related(holder).values()]);
  if (relation.role === 'owned') await planDeletes(plan, rows);
  else await takeAlong(plan, await lockRows(plan, relation.target, rows));
}

async function followReferrer(plan: Plan, referrer: Relation, targets: readonly PlannedRow[]): Promise<void> {
  const search = { sight: 'all', where: [refersToTargets(referrer)], server: { targets: idsOf(targets) } } as const;
  const found = await findRows(plan.execution, rowOf(referrer.entity), search);
  if (!referrer.entity.readonly) return takeAlong(plan, await lockIslands(plan, referrer.entity, idsOf(found)));
  // The ORM does not delete read-only rows. The database may, for a caller who can delete any of them.
  if (found.length > 0 && (await plan.execution.verdict(referrer.entity, 'delete')) !== true) throw forbiddenCascade();
}

function takeAlong(plan: Plan, rows: readonly PlannedRow[]): Promise<void> {
  for (const row of rows) {
    row.takenAlong ||= row.change !== 'delete';
    for (let { owner } = row; owner && !owner.change; owner = owner.owner) owner.takenAlong = true;
  }
  return planDeletes(plan, rows);
}
