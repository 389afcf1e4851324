import type { EntityMetadata, EntityProperty, FilterOptions } from '@mikro-orm/core';
import { Utils } from '@mikro-orm/core';
import type { SqlEntityManager } from '@mikro-orm/sql';

type ByName = Exclude<FilterOptions, boolean | string[]>;

/** The `filters` options of relations, outermost first, as the ORM merges them. Those in `off` are then turned off. */
export function mergedOptions(via: readonly EntityProperty[], off: readonly string[]): FilterOptions | undefined {
  const merged = via.reduce<FilterOptions | undefined>((outer, { filters: inner }) => {
    const areBothNamed = typeof outer === 'object' && typeof inner === 'object';
    return areBothNamed ? { ...byName(inner), ...byName(outer) } : (outer ?? inner);
  }, undefined);
  if (merged === false || off.length === 0) return merged;
  return { ...byName(merged), ...Object.fromEntries(off.map((name) => [name, false])) };
}

function byName(options: FilterOptions | undefined): ByName {
  if (Array.isArray(options)) return Object.fromEntries(options.map((name) => [name, true]));
  return typeof options === 'object' ? options : {};
}

/** The filters of the entity and of the configuration. Those that were added to a manager are private to it. */
export function declaredFilters(
  em: SqlEntityManager,
  meta: EntityMetadata,
): [string, EntityMetadata['filters'][string]][] {
  const global = Object.entries(em.config.get('filters')).filter(
    ([, { entity }]) =>
      !entity ||
      Utils.asArray(entity).some((each) => [meta.class, meta.className].includes(Utils.classOrName(each) as never)),
  );
  return [...global, ...Object.entries(meta.filters)] as [string, EntityMetadata['filters'][string]][];
}
