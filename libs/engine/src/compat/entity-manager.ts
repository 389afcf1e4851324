import type { EntityClass, EntityManager, EntityName, LoggingOptions, Transaction } from '@mikro-orm/core';
import type { AbstractSqlDriver, QueryBuilder } from '@mikro-orm/sql';

/** The manager of the open transaction or the current request, or else the given one, even if that is the global one. */
export function currentManager<Manager extends Pick<EntityManager, 'getContext'>>(em: Manager): Manager {
  return em.getContext(false) as unknown as Manager;
}

/** Flushes if `em.find` would, by a flush mode that the manager keeps private. */
export function flushBeforeReading(em: EntityManager, entityClass: EntityClass): Promise<void> {
  return em.tryFlush(entityClass, {});
}

/** A builder on the primary that belongs to no manager, and so has no request's schema or session context. */
export function unmanagedQueryBuilder<T extends object>(
  driver: AbstractSqlDriver,
  entity: EntityName<T>,
  transaction?: Transaction,
  logging?: LoggingOptions,
): QueryBuilder<T> {
  return driver.createQueryBuilder(entity, transaction, 'write', true, logging) as never;
}
