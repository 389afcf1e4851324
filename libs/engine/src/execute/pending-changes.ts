import { type EntityClass, FlushMode, ValidationError } from '@mikro-orm/core';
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

/** Saves what guards, hooks and resolvers have left in a manager of ours, as the end of `em.transactional` would. */
export async function flushLeftovers(em: SqlEntityManager): Promise<void> {
  const unitOfWork = em.getUnitOfWork(false);
  const held = [unitOfWork.getPersistStack(), unitOfWork.getRemoveStack(), unitOfWork.getIdentityMap()];
  if (held.some((entities) => !entities[Symbol.iterator]().next().done))
    await keepingStoredValues(em, () => em.flush());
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
