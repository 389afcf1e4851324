import { Cascade, type EntityProperty } from '@mikro-orm/core';
import { family, isA, type Entity, type Relation } from '#checker';
import { holdingProperty, type Schema } from '../../schema/schema.js';
import { forbiddenCascade, notFound } from '../errors.js';
import { findRows, rowOf } from '../find/look-up.js';
import { refersToTargets } from '../find/terms.js';
import { membersOf } from '../keys.js';
import { memoize } from '../memoize.js';
import { relatedTo } from './assignment.js';
import { lockIslands, lockRows } from './locks.js';
import type { WritePlan } from './plan.js';
import { idsOf, type PlannedRow } from './planned-row.js';
import { disconnect, pivotEnd } from './relations.js';

/** Deletes locked rows and their details. Cascades to other islands are left for `planCascades`. */
export async function planDeletes(plan: WritePlan, given: readonly PlannedRow[]): Promise<void> {
  const rows = [...new Set(given)].filter((row) => row.change !== 'delete');
  for (const row of rows) {
    plan.delete(row);
    leaveOwner(plan, row);
  }
  for (const [entity, holders] of Map.groupBy(rows, (row) => row.entity)) {
    for (const relation of relationsOf(entity).filter(({ role }) => role === 'owned')) {
      const related = await relatedTo(plan, relation, holders, { visibility: 'all' });
      await planDeletes(
        plan,
        holders.flatMap((holder) => [...related(holder).values()].filter(({ movedFrom }) => !movedFrom)),
      );
    }
  }
}

/** It comes after all of the data, since a detail that is dropped here, or one of its own, may be listed elsewhere. */
export async function planDropped(plan: WritePlan): Promise<void> {
  const dropped = plan.dropped.filter(({ row }) => !row.movedFrom);
  for (const { row, place } of dropped) row.place = place;
  await planDeletes(
    plan,
    dropped.map(({ row }) => row),
  );
}

function leaveOwner(plan: WritePlan, row: PlannedRow): void {
  const { owner } = row;
  const owned = row.entity.parent?.inverse;
  if (owner && owned && owner.change !== 'delete' && plan.schema.link(owned).owning) {
    disconnect(plan.schema, owner, owned, row);
  }
}

/**
 * Deletes the orphans, and follows the cascades of deleted rows. It comes after all of the data, since a row that the
 * statement links to something else stays.
 */
export async function planCascades(plan: WritePlan): Promise<void> {
  await planDeletes(plan, unclaimedOrphans(plan));
  while (plan.pendingCascades.length > 0) {
    for (const [entity, group] of Map.groupBy(plan.pendingCascades.splice(0), (row) => row.entity)) {
      for (const relation of relationsOf(entity)) await followRelation(plan, relation, group);
      for (const referrer of cascadingReferrers(plan, entity)) await followReferrer(plan, referrer, group);
    }
  }
}

function unclaimedOrphans({ schema, orphans, rows }: WritePlan): PlannedRow[] {
  return [...Map.groupBy(orphans, ({ relation }) => relation)].flatMap(([relation, group]) => {
    const key = holdingProperty(schema, relation);
    const candidates = group.map(({ row }) => row);
    if (!schema.link(relation).owning) return candidates.filter(({ references }) => !references.get(key));
    const claimed = new Set(rows.map(({ references }) => references.get(key)));
    return candidates.filter((row) => !claimed.has(row));
  });
}

async function followRelation(plan: WritePlan, relation: Relation, holders: readonly PlannedRow[]): Promise<void> {
  const { owning, property } = plan.schema.link(relation);
  const { cascade = [], orphanRemoval } = property ?? {};
  const cascades = orphanRemoval || cascade.includes(Cascade.REMOVE) || cascade.includes(Cascade.ALL);
  if (relation.role === 'owned' || !cascades) return;

  const related = await relatedTo(plan, relation, holders, { visibility: 'all' });
  const rows = holders.flatMap((holder) => [...related(holder).values()]);
  const linked = owning ? rows : stillLinked(rows, holdingProperty(plan.schema, relation));
  await cascadeTo(plan, await lockRows(plan, relation.target, linked));
}

async function followReferrer(plan: WritePlan, referrer: Relation, targets: readonly PlannedRow[]): Promise<void> {
  const key = holdingProperty(plan.schema, referrer);
  refuseLinksToDeleted(plan, key);
  const search = {
    visibility: 'all',
    where: [refersToTargets(referrer)],
    server: { targets: idsOf(targets) },
  } as const;
  const found = await findRows(plan.context, rowOf(referrer.entity), search);
  if (!referrer.entity.readonly)
    return cascadeTo(plan, stillLinked(await lockIslands(plan, referrer.entity, idsOf(found)), key));
  // The ORM does not delete read-only rows. The database may, for a caller who can delete any of them.
  if (found.length > 0 && (await plan.context.decide(referrer.entity, 'delete')) !== true)
    throw forbiddenCascade({ entity: referrer.entity, action: 'delete' });
}

function stillLinked(rows: readonly PlannedRow[], key: EntityProperty): PlannedRow[] {
  return rows.filter(({ references }) => !references.has(key) || references.get(key)?.change === 'delete');
}

/** The database would delete the row that has just been written, and no rule would have been asked. */
function refuseLinksToDeleted({ rows }: WritePlan, key: EntityProperty): void {
  for (const { change, references, place } of rows) {
    const target = references.get(key);
    if (change !== 'delete' && target?.change === 'delete') throw notFound(target.entity, target.id, place);
  }
}

function cascadeTo(plan: WritePlan, rows: readonly PlannedRow[]): Promise<void> {
  for (const row of rows) {
    row.cascaded ||= row.change !== 'delete';
    for (let { owner } = row; owner && !owner.change; owner = owner.owner) owner.cascaded = true;
  }
  return planDeletes(plan, rows);
}

/**
 * The foreign keys by which the database itself would delete rows of other islands along with this entity's.
 * Rows without a mark have no rules, and count only where the cascade goes on through them to a marked one.
 */
export function cascadingReferrers({ schema, context }: WritePlan, entity: Entity): readonly Relation[] {
  return memoize(entity, 'cascading referrers', () => {
    const keys = cascadingKeys(schema, context.session.em.config.get('schemaGenerator').defaultDeleteRule);
    const matters = (holder: Entity, seen: Set<Entity>): boolean => {
      if (seen.has(holder)) return false;
      seen.add(holder);
      const isHit = ({ target }: Relation): boolean => family(holder).some((each) => isA(each, target));
      return holder.role !== 'hidden' || keys.some((key) => isHit(key) && matters(key.entity, seen));
    };
    const ownLinks = relationsOf(entity).flatMap((relation) => {
      const { join, owning } = schema.link(relation);
      return owning && join.kind === 'pivot' && join.entity ? [pivotEnd(schema, join.entity, join.enter.to)] : [];
    });
    return keys.filter((key) => isA(entity, key.target) && !ownLinks.includes(key) && matters(key.entity, new Set()));
  });
}

export function relationsOf(entity: Entity): Relation[] {
  return membersOf(entity).filter((member) => member.kind === 'relation');
}

function cascadingKeys(schema: Schema, defaultRule: string | undefined): Relation[] {
  const tables = [...schema.model.entities.values()].filter((entity) => {
    const { meta } = schema.table(entity);
    return !meta.virtual && !meta.view;
  });
  return [...new Set(tables.flatMap(relationsOf))].filter((relation) => {
    const { join, owning, property } = schema.link(relation);
    // Within an island, a detail goes with its owner anyway, and an owner lets go of a detail before it goes.
    if (!owning || join.kind !== 'key' || relation.role !== 'linked' || !property) return false;
    const hasConstraint = property.createForeignKeyConstraint && property.persist !== false && !property.polymorphic;
    return (property.deleteRule ?? (hasConstraint ? defaultRule : undefined))?.toLowerCase() === 'cascade';
  });
}
