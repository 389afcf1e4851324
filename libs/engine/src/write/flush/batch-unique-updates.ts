import { ChangeSetType, type EntityProperty } from '@mikro-orm/core';
import type { PlannedRow } from '../plan/planned-row.js';
import type { Instance, Instances } from './instances.js';

/**
 * Where several rows change a unique column, MikroORM gives each row a second update of its own, which also runs its
 * hooks and raises its version twice. That helps only a row that takes over another's value, so the rest stay batched.
 */
export function batchUniqueUpdates(instances: Instances, updates: readonly PlannedRow[]): void {
  const unitOfWork = instances.em.getUnitOfWork();
  const snapshots = updates.map((row) => unitOfWork.getOriginalEntityData(instances.of(row)) as Instance);
  const held = new Map<string, Set<string>>();
  const isHeld = ({ name }: EntityProperty, value: unknown): boolean => {
    if (!held.has(name)) held.set(name, new Set(snapshots.map((snapshot) => String(snapshot[name]))));
    return value !== null && value !== undefined && held.get(name)?.has(String(value)) === true;
  };

  const schedule = unitOfWork.scheduleExtraUpdate.bind(unitOfWork);
  unitOfWork.scheduleExtraUpdate = (changeSet, properties) => {
    const payload = changeSet.payload as Instance;
    const takesOver = properties.some((property) => isHeld(property as EntityProperty, payload[property.name]));
    if (changeSet.type !== ChangeSetType.UPDATE || takesOver) schedule(changeSet, properties);
  };
}
