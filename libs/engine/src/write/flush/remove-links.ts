import { type Collection, type EntityProperty, ReferenceKind } from '@mikro-orm/core';
import { cancelOrphanRemovals, removeUnloaded } from '../../compat/unit-of-work.js';
import type { Schema } from '../../schema/schema.js';
import { membersOf } from '../keys.js';
import { memoize } from '../memoize.js';
import type { WritePlan } from '../plan/plan.js';
import type { PlannedRow } from '../plan/planned-row.js';
import { loadable } from './bounded-steps.js';
import { type Instance, Instances } from './instances.js';
import { hasSubscribers, recordFlush } from './record-flush.js';

/**
 * Removes many-to-many links in a flush of its own, in which no entity changes. So no hook runs, and without
 * subscribers no collection has to be loaded.
 */
export async function removeLinks({ schema, context, rows }: WritePlan): Promise<void> {
  const holders = rows.filter((row) =>
    row.change === 'delete'
      ? ownedLinks(schema, row).length > 0
      : [...row.links.values()].some(({ remove }) => remove.length > 0),
  );
  for (const some of loadable(holders)) await removeLinksOf(Instances.ofRequest(schema, context.session), some);
}

async function removeLinksOf(instances: Instances, holders: readonly PlannedRow[]): Promise<void> {
  const { schema } = instances;
  const loaded = await instances.load(holders);
  if (hasSubscribers(instances.em)) await loadCollections(instances, loaded);
  for (const row of loaded) {
    const collection = ({ name }: EntityProperty): Collection<Instance> =>
      instances.of(row)[name] as Collection<Instance>;
    if (row.change === 'delete') {
      for (const property of ownedLinks(schema, row)) collection(property).removeAll();
      continue;
    }
    for (const [property, { remove }] of row.links) {
      const targets = remove.map((target) => instances.of(target));
      if (targets.length > 0) removeUnloaded(collection(property), targets);
    }
  }
  // Whatever goes along with a link is in the plan, and has met its rules there.
  cancelOrphanRemovals(instances.em);
  await recordFlush(instances.em);
  await instances.release();
}

/** Subscribers see each collection that changes, so it has to hold its true links. */
async function loadCollections(instances: Instances, rows: readonly PlannedRow[]): Promise<void> {
  const changing = rows.flatMap((row) =>
    [...row.links].filter(([, { remove }]) => remove.length > 0).map(([property]) => ({ row, property })),
  );
  for (const [{ name }, group] of Map.groupBy(changing, ({ property }) => property)) {
    const holders = group.map(({ row }) => instances.of(row));
    await instances.em.populate(holders, [`${name}:ref`] as never, { filters: false });
  }
}

/** Whether or not they are marked. The rows of a pivot that is the entity's own detail are deleted as details. */
function ownedLinks(schema: Schema, { entity }: PlannedRow): EntityProperty[] {
  return memoize(entity, 'owned links', () => {
    const details: unknown[] = membersOf(entity).flatMap((member) =>
      member.kind === 'relation' && member.role === 'owned' ? [schema.table(member.target).meta.class] : [],
    );
    return schema
      .table(entity)
      .meta.relations.filter(
        ({ kind, owner, pivotEntity }) =>
          kind === ReferenceKind.MANY_TO_MANY && owner && !details.includes(pivotEntity),
      );
  });
}
