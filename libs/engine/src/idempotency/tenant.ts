import { type EntityMetadata, RawQueryFragment, Utils } from '@mikro-orm/core';
import type { SqlEntityManager } from '@mikro-orm/sql';
import { filterCondition } from '../compat/orm-filters.js';
import { callerText } from './identity.js';

/**
 * The tenant that the app has set on the request's manager. A retry that looked like another tenant's would be written
 * twice, so what may change between two tries is kept apart, and what follows the clock is left out.
 */
export interface Tenant {
  /** The schema, the role, and each single value that a filter or a policy compares with. It says whose key it is. */
  readonly fixed: readonly string[];
  /** Lists in filters, raw SQL and other session variables. Where these differ, an answer is not given again. */
  readonly variable: readonly string[];
}

const RANGES = ['$lt', '$lte', '$gt', '$gte'];

export async function tenantOf(em: SqlEntityManager, entities: readonly EntityMetadata[]): Promise<Tenant> {
  const [fixed, variable] = [new Set<string>(), new Set<string>()];
  const { role, variables = {} } = em.getSessionContext() ?? {};
  if (em.schema) fixed.add(`schema ${em.schema}`);
  if (role) fixed.add(`role ${role}`);
  for (const [name, value] of Object.entries(variables)) {
    const isInPolicy = entities.some(({ policies }) => JSON.stringify(policies ?? []).includes(name));
    if (!(value instanceof Date)) (isInPolicy ? fixed : variable).add(`${name} ${callerText(value)}`);
  }

  const collect = (path: string, value: unknown, into: Set<string>): void => {
    if (value instanceof Date) return;
    if (Array.isArray(value))
      return value.forEach((item) => collect(path, item, /\$(and|or)$/.test(path) ? into : variable));
    const fragment = Utils.isPlainObject(value) ? undefined : RawQueryFragment.getKnownFragment(value);
    if (fragment) return collect(`${path} ${fragment.sql}`, [fragment.sql, ...fragment.params], variable);
    if (!Utils.isPlainObject<Record<PropertyKey, unknown>>(value)) return void into.add(`${path} ${callerText(value)}`);
    for (const key of Reflect.ownKeys(value)) {
      if (typeof key === 'symbol') collect(path, key, variable);
      if (typeof key === 'symbol' || !RANGES.includes(key)) collect(`${path}.${String(key)}`, value[key], into);
    }
  };
  for (const meta of entities) {
    // A filter that this request cannot evaluate is one that the request does not use.
    const where = await filterCondition(em, meta.class).catch(() => undefined);
    collect('', where ?? {}, fixed);
  }
  return { fixed: [...fixed].sort(), variable: [...variable].sort() };
}
