import { type EntityClass, EventType, FlushMode, ReferenceKind, Utils, ValidationError, wrap } from '@mikro-orm/core';
import type { SqlEntityManager } from '@mikro-orm/sql';
import { flushBeforeReading } from '../compat/entity-manager.js';
import { keepingStoredValues } from '../compat/stored-values.js';

/** Flushes where `em.find` would have. Gives a promise only when there may be something to flush. */
export function autoFlush(em: SqlEntityManager): Promise<void> | undefined {
  const unitOfWork = em.getUnitOfWork(false);
  const [persisted, removed] = [unitOfWork.getPersistStack(), unitOfWork.getRemoveStack()];
  const always = em.config.get('flushMode') === FlushMode.ALWAYS;
  if (persisted.size === 0 && removed.size === 0 && !always) return undefined;

  const entities = [...persisted, ...removed, ...(always ? unitOfWork.getIdentityMap() : [])];
  const classes = new Set(entities.map((entity) => entity.constructor as EntityClass));
  return classes.size > 0 ? flushFor(em, classes) : undefined;
}

async function flushFor(em: SqlEntityManager, classes: Iterable<EntityClass>): Promise<void> {
  for (const entityClass of classes) await unlessFlushing(flushBeforeReading(em, entityClass));
}

/** Saves what guards and hooks have persisted, removed or changed in a manager of ours. */
export async function flushLeftovers(em: SqlEntityManager): Promise<void> {
  const [first] = em.getUnitOfWork(false).getIdentityMap();
  if (!first && !hasQueued(em)) return;
  await keepingStoredValues(em, async () => {
    if (hasQueued(em) || [...em.getUnitOfWork(false).getIdentityMap()].some((entity) => isChanged(em, entity)))
      await em.flush();
  });
}

/** The same, but only if something was persisted or removed. A resolver may change what it loads just to compute. */
export async function flushQueued(em: SqlEntityManager): Promise<void> {
  if (hasQueued(em)) await flushLeftovers(em);
}

export function hasQueued(em: SqlEntityManager): boolean {
  const unitOfWork = em.getUnitOfWork(false);
  return unitOfWork.getPersistStack().size + unitOfWork.getRemoveStack().size > 0;
}

function isChanged(em: SqlEntityManager, entity: object): boolean {
  const meta = em.getMetadata(entity.constructor as EntityClass);
  const held = (name: string): unknown => (entity as Record<string, unknown>)[name];
  const links = meta.relations.filter(({ kind }) => kind === ReferenceKind.MANY_TO_MANY).map(({ name }) => held(name));
  if (links.some((each) => Utils.isCollection(each) && each.isDirty())) return true;
  // An `onLoad` hook changes an entity that was only read.
  if (!wrap(entity).isInitialized() || em.getEventManager().hasListeners(EventType.onLoad, meta)) return false;
  const [comparator, snapshot] = [em.getComparator(), em.getUnitOfWork(false).getOriginalEntityData(entity)];
  return !snapshot || !comparator.matching(meta.class, snapshot, comparator.prepareEntity(entity));
}

/** In the app's transaction a flush commits nothing, so changes to loaded entities are sent as well. */
export function flushInTransaction(em: SqlEntityManager): Promise<void> {
  return unlessFlushing(em.flush());
}

/** A hook may make a request in the middle of a flush, where the ORM refuses to start another. */
async function unlessFlushing(flush: Promise<void>): Promise<void> {
  try {
    await flush;
  } catch (error) {
    if (!(error instanceof ValidationError && error.message === ValidationError.cannotCommit().message)) throw error;
  }
}
