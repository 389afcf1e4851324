import {
  type ChangeSet,
  ChangeSetType,
  type Collection,
  type EntityManager,
  ReferenceKind,
  wrap,
} from '@mikro-orm/core';
import { incompatible, ORM } from './libraries.js';

type Data = Record<string, unknown>;
type Undo = () => void;

/** For an object that is the request's own, such as its unit of work. */
export function replaceMethod<T extends Record<Name, (...args: never[]) => unknown>, Name extends string>(
  target: T,
  name: Name,
  replace: (original: T[Name]) => T[Name],
): Undo {
  const original = target[name];
  target[name] = replace(original.bind(target) as T[Name]);
  return () => void (target[name] = original);
}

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
export function limitExtraUpdates(em: EntityManager, needed: (name: string, value: unknown) => boolean): Undo {
  return replaceMethod(em.getUnitOfWork(), 'scheduleExtraUpdate', (schedule) => (changeSet, properties) => {
    const isNeeded = properties.some(
      ({ name, primary }) => !primary && needed(name, (changeSet.payload as Data)[name]),
    );
    if (changeSet.type !== ChangeSetType.UPDATE || isNeeded) schedule(changeSet, properties);
  });
}

/** Has `around` send the change sets of each table. Their hooks run before and after that. */
export function aroundStatements(
  em: EntityManager,
  around: (changeSets: ChangeSet<object>[], send: (some: ChangeSet<object>[]) => Promise<void>) => Promise<void>,
): Undo {
  type Execute = (changeSets: ChangeSet<object>[], ...rest: unknown[]) => Promise<void>;
  const names = ['executeInserts', 'executeUpdates', 'executeDeletes'] as const;
  const persister = em.getUnitOfWork().getChangeSetPersister() as unknown as Record<(typeof names)[number], Execute>;
  const undo = names.map((name) =>
    replaceMethod(
      persister,
      name,
      (execute) =>
        (changeSets, ...rest) =>
          // It calls itself for each schema, with a last argument of true.
          rest.at(-1) === true ? around(changeSets, (some) => execute(some, ...rest)) : execute(changeSets, ...rest),
    ),
  );
  return () => undo.forEach((each) => each());
}

/** A delete that a subscriber has turned into an update lacks the snapshot that a batch with versions needs. */
export function completeSwappedChangeSets(em: EntityManager): Undo {
  return aroundStatements(em, (changeSets, send) => {
    for (const each of changeSets)
      if (each.type === ChangeSetType.UPDATE) each.originalEntity ??= snapshotOf(em, each.entity);
    return send(changeSets);
  });
}

/**
 * For each deleted entity the ORM goes through all that could refer to it. Those deleted along with it are taken out of
 * the identity map first, or the time would grow with the square of their number.
 */
export function forgetDeletedAtOnce(em: EntityManager): Undo {
  return aroundStatements(em, async (changeSets, send) => {
    await send(changeSets);
    for (const { type, entity } of changeSets)
      if (type === ChangeSetType.DELETE) em.getUnitOfWork().getIdentityMap().delete(entity);
  });
}

/** Has the next flush take these entities, as they are now, for unchanged. */
export function acceptAsStored(em: EntityManager, entities: Iterable<object>): void {
  for (const entity of entities) {
    const wrapped = wrap(entity, true);
    // A new object, since a change set that a subscriber has kept may hold the old one.
    if (wrapped.__originalEntityData) wrapped.__originalEntityData = em.getComparator().prepareEntity(entity);
  }
}

/** The ORM takes a deleted entity out of those that refer to it, and its next flush would see that as their change. */
export function forgetDeletedTargets(em: EntityManager): void {
  for (const entity of em.getUnitOfWork().getIdentityMap()) {
    const snapshot = snapshotOf(em, entity) as Data | undefined;
    for (const { name, kind } of wrap(entity, true).__meta.relations) {
      const isReference = kind === ReferenceKind.MANY_TO_ONE || kind === ReferenceKind.ONE_TO_ONE;
      if (isReference && snapshot?.[name] != null && (entity as Data)[name] === undefined)
        setInSnapshot(em, entity, name, undefined);
    }
  }
}

/** Takes items out of a many-to-many without loading it. The collection then holds none of the others. */
export function removeUnloaded<T extends object>(collection: Collection<T>, items: T[]): void {
  if (!collection.isInitialized()) collection.hydrate(items);
  collection.remove(items);
}
