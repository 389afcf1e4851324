import { Cascade } from '@mikro-orm/core';
import { isA, type Entity, type Relation } from '#checker';
import type { Schema } from '../../schema/schema.js';
import { findRows, rowOf } from '../find/look-up.js';
import { refersToTargets } from '../find/probes.js';
import { groupBy } from '../group-by.js';
import { membersOf } from '../keys.js';
import { memoised } from '../memoised.js';
import { relatedTo } from './assignment.js';
import { disconnect } from './connect.js';
import { lockIslands, lockRows } from './lock-islands.js';
import { pivotEnd } from './pivot-end.js';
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
    for (const referrer of cascadingReferrers(plan.schema, entity)) await followReferrer(plan, referrer, group);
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
  await takeAlong(plan, await lockIslands(plan, referrer.entity, idsOf(found)));
}

function takeAlong(plan: Plan, rows: readonly PlannedRow[]): Promise<void> {
  for (const row of rows) row.takenAlong ||= row.change !== 'delete';
  return planDeletes(plan, rows);
}

/** The foreign keys of other marked rows that the database itself would delete along with this entity's. */
function cascadingReferrers(schema: Schema, entity: Entity): readonly Relation[] {
  return memoised(entity, 'cascading referrers', () => {
    const ownLinks = relationsOf(entity).flatMap((relation) => {
      const { join, owning } = schema.link(relation);
      return owning && join.kind === 'pivot' && join.entity ? [pivotEnd(schema, join.entity, join.enter.to)] : [];
    });
    const marked = [...schema.model.entities.values()].filter((each) => each.role !== 'hidden' && !each.readonly);
    return [...new Set(marked.flatMap(relationsOf))].filter((relation) => {
      const { join, owning, property } = schema.link(relation);
      const cascades = owning && join.kind === 'key' && property?.deleteRule?.toLowerCase() === 'cascade';
      return cascades && relation.role !== 'parent' && isA(entity, relation.target) && !ownLinks.includes(relation);
    });
  });
}

function relationsOf(entity: Entity): Relation[] {
  return membersOf(entity).filter((member) => member.kind === 'relation');
}
