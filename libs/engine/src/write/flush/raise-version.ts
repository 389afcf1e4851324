import type { EntityProperty } from '@mikro-orm/core';
import { setInSnapshot, snapshotOf } from '../../compat/unit-of-work.js';
import type { PlannedRow } from '../plan/planned-row.js';
import type { Instances } from './instances.js';
import { rewritableColumn } from './rewritable-column.js';

/**
 * Raises the version of a row that has no change of its own. MikroORM has no call for that, so one column is dropped
 * from the row's snapshot: the flush then writes it with the value that it has, and runs hooks and `onUpdate`.
 */
export async function raiseVersion(instances: Instances, row: PlannedRow): Promise<void> {
  const { em } = instances;
  const instance = instances.of(row);
  const meta = instances.metaOf(row.entity);
  const snapshot = snapshotOf(em, instance);
  const comparator = em.getComparator();
  // A reference to a new row has no key yet, so the comparison does not see it.
  const refersToNew = [...row.references.values()].some((target) => target?.isNew);
  if (refersToNew || !comparator.matching(meta.class, snapshot, comparator.prepareEntity(instance))) return;

  const column = rewritableColumn(meta, snapshot);
  if (column) return setInSnapshot(em, instance, column.name, undefined);

  // Without such a column, the version is all that there is to write.
  const { name, runtimeType } = meta.properties[meta.versionProperty] as EntityProperty;
  const next = runtimeType === 'Date' ? new Date() : Number(instance[name]) + 1;
  await instances.updateWithoutHooks(row.entity, [row], { [name]: next });
  instance[name] = next;
  setInSnapshot(em, instance, name, next);
}
