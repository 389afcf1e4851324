import type { EntityManager, EntityMetadata, EntityName, FilterOptions } from '@mikro-orm/core';
import type { SqlEntityManager } from '@mikro-orm/sql';
import { conditionBuilder, cutCondition, type OrmCondition } from './orm-condition.js';

/** What a filter's `cond` is told that it is for. */
export type FilterType = 'read' | 'update' | 'delete';

/** The condition that the ORM's filters add to a statement on the entity. `options` turns them on and off by name. */
export function filterCondition(
  em: EntityManager,
  entity: EntityName,
  options?: FilterOptions,
  type: FilterType = 'read',
): Promise<object | undefined> {
  return em.applyFilters(entity, {}, options, type, { filters: options }) as Promise<object | undefined>;
}

/** Whether a filter with `strict: true` is part of the condition. */
export function isStrict(where: object): boolean {
  const { __strict: strict, $and: parts = [] } = where as { __strict?: boolean; $and?: object[] };
  return strict === true || parts.some(isStrict);
}

/** The ORM has no class for this error. If its words change, the request still fails, only as a 500. */
export function isMissingFilterArguments(error: unknown): error is Error {
  return error instanceof Error && error.message.startsWith('No arguments provided for filter');
}

/** The filters of a table that a condition joins. */
export interface JoinedFilters {
  readonly entity: EntityName;
  readonly options?: FilterOptions;
  readonly where: object | undefined;
}

/** Filters that join one another's tables in a circle would be expanded without end. */
const MAX_JOINS = 100;

/** As in `em.find`, each table that the condition joins gets its own filters too. */
export async function compileFilterCondition(
  em: SqlEntityManager,
  meta: EntityMetadata,
  where: object,
  { options, selectsKeys }: { readonly options?: FilterOptions; readonly selectsKeys: boolean },
): Promise<{ condition: OrmCondition; joined: JoinedFilters[] }> {
  const joined: JoinedFilters[] = [];
  const applyFilters = async (entity: EntityName, on: object, merged?: FilterOptions): Promise<object> => {
    if (joined.length >= MAX_JOINS) throw new Error(`The filters of ${meta.className} join tables in a circle.`);
    const filters = await filterCondition(em, entity, merged);
    joined.push({ entity, options: merged, where: filters });
    return Reflect.ownKeys(on).length === 0 ? (filters ?? on) : { $and: [on, filters ?? {}] };
  };
  const builder = conditionBuilder(em, meta, where);
  await builder.applyJoinedFilters({ applyFilters } as unknown as EntityManager, options);
  return { condition: cutCondition(em, meta, where, builder, selectsKeys), joined };
}
