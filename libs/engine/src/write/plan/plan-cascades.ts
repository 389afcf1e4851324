import { Cascade, type EntityProperty } from '@mikro-orm/core';
import type { Relation } from '#checker';
import { findRows, rowOf } from '../find/look-up.js';
import { refersToTargets } from '../find/probes.js';
import { groupBy } from '../group-by.js';
import { forbiddenCascade, notFound } from '../refusals.js';
import { relatedTo } from './assignment.js';
import { cascadingReferrers, relationsOf } from './cascades.js';
import { holdingProperty } from './connect.js';
import { lockIslands, lockRows } from './lock-islands.js';
import type { Plan } from './plan.js';
import { planDeletes } from './plan-deletes.js';
import { idsOf, type PlannedRow } from './planned-row.js';

/**
 * Deletes the orphans, and the rows that deleted ones take along. It comes after all of the data,
 * since a row that the statement links to something else stays.
 */
export async function planCascades(plan: Plan): Promise<void> {
  await planDeletes(plan, unclaimedOrphans(plan));
  while (plan.unfollowed.length > 0) {
    for (const [entity, group] of groupBy(plan.unfollowed.splice(0), (row) => row.entity)) {
      for (const relation of relationsOf(entity)) await followRelation(plan, relation, group);
      for (const referrer of cascadingReferrers(plan, entity)) await followReferrer(plan, referrer, group);
    }
  }
}

function unclaimedOrphans({ schema, orphans, rows }: Plan): PlannedRow[] {
  return [...groupBy(orphans, ({ relation }) => relation)].flatMap(([relation, group]) => {
    const key = holdingProperty(schema, relation);
    const candidates = group.map(({ row }) => row);
    if (!schema.link(relation).owning) return candidates.filter(({ references }) => !references.get(key));
    const claimed = new Set(rows.map(({ references }) => references.get(key)));
    return candidates.filter((row) => !claimed.has(row));
  });
}

async function followRelation(plan: Plan, relation: Relation, holders: readonly PlannedRow[]): Promise<void> {
  const { owning, property } = plan.schema.link(relation);
  const { cascade = [], orphanRemoval } = property ?? {};
  const cascades = orphanRemoval || cascade.includes(Cascade.REMOVE) || cascade.includes(Cascade.ALL);
  if (relation.role === 'owned' || !cascades) return;

  const related = await relatedTo(plan, relation, holders, { sight: 'all' });
  const rows = holders.flatMap((holder) => [...related(holder).values()]);
  const linked = owning ? rows : stillLinked(rows, holdingProperty(plan.schema, relation));
  await takeAlong(plan, await lockRows(plan, relation.target, linked));
}

async function followReferrer(plan: Plan, referrer: Relation, targets: readonly PlannedRow[]): Promise<void> {
  const key = holdingProperty(plan.schema, referrer);
  refuseLinksToDeleted(plan, key);
  const search = { sight: 'all', where: [refersToTargets(referrer)], server: { targets: idsOf(targets) } } as const;
  const found = await findRows(plan.execution, rowOf(referrer.entity), search);
  if (!referrer.entity.readonly)
    return takeAlong(plan, stillLinked(await lockIslands(plan, referrer.entity, idsOf(found)), key));
  // The ORM does not delete read-only rows. The database may, for a caller who can delete any of them.
  if (found.length > 0 && (await plan.execution.verdict(referrer.entity, 'delete')) !== true) throw forbiddenCascade();
}

function stillLinked(rows: readonly PlannedRow[], key: EntityProperty): PlannedRow[] {
  return rows.filter(({ references }) => !references.has(key) || references.get(key)?.change === 'delete');
}

/** The database would delete the row that has just been written, and no rule would have been asked. */
function refuseLinksToDeleted({ rows }: Plan, key: EntityProperty): void {
  for (const { change, references, place } of rows) {
    const target = references.get(key);
    if (change !== 'delete' && target?.change === 'delete') throw notFound(target.entity, target.id, place);
  }
}

function takeAlong(plan: Plan, rows: readonly PlannedRow[]): Promise<void> {
  for (const row of rows) {
    row.takenAlong ||= row.change !== 'delete';
    for (let { owner } = row; owner && !owner.change; owner = owner.owner) owner.takenAlong = true;
  }
  return planDeletes(plan, rows);
}
