import { ChangeSetType, type Collection, type EntityManager } from '@mikro-orm/core';
import { incompatible, ORM } from './libraries.js';

type Data = Record<string, unknown>;

/** Keeps the next flush from deleting the rows that have lost their holder. */
export function cancelOrphanRemovals(em: EntityManager): void {
  const unitOfWork = em.getUnitOfWork();
  unitOfWork.getOrphanRemoveStack().clear();
  if (unitOfWork.getOrphanRemoveStack().size > 0) throw incompatible(ORM, 'the removal of orphans cannot be cancelled');
}

/** The values that the next flush compares the entity with. */
export function snapshotOf(em: EntityManager, entity: object): Readonly<Data> {
  return em.getUnitOfWork().getOriginalEntityData(entity) as Data;
}

/** Says what the database holds in a property. With `undefined`, the next flush writes it whatever its value. */
export function setInSnapshot(em: EntityManager, entity: object, name: string, value: unknown): void {
  const snapshot = snapshotOf(em, entity) as Data;
  if (value === undefined) delete snapshot[name];
  else snapshot[name] = value;
  if (snapshotOf(em, entity)[name] !== value) throw incompatible(ORM, "an entity's snapshot cannot be changed");
}

/** Where rows change unique properties, the ORM gives each a second update. This keeps only those that are `needed`. */
export function limitExtraUpdates(em: EntityManager, needed: (name: string, value: unknown) => boolean): void {
  const unitOfWork = em.getUnitOfWork();
  const schedule = unitOfWork.scheduleExtraUpdate.bind(unitOfWork);
  unitOfWork.scheduleExtraUpdate = (changeSet, properties) => {
    const isNeeded = properties.some(({ name }) => needed(name, (changeSet.payload as Data)[name]));
    if (changeSet.type !== ChangeSetType.UPDATE || isNeeded) schedule(changeSet, properties);
  };
}

/** Takes items out of a many-to-many without loading it. The collection then holds none of the others. */
export function removeUnloaded<T extends object>(collection: Collection<T>, items: T[]): void {
  if (!collection.isInitialized()) collection.hydrate(items);
  collection.remove(items);
}
