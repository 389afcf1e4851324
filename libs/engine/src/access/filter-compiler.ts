import { type EntityMetadata, type FilterOptions, Utils } from '@mikro-orm/core';
import type { SqlEntityManager } from '@mikro-orm/sql';
import { LRUCache } from 'lru-cache';
import { compileOrmCondition, type OrmCondition } from '../compat/orm-condition.js';
import { compileFilterCondition, filterCondition, isStrict, type JoinedFilters } from '../compat/orm-filters.js';
import type { MaybePromise } from '../request/maybe-promise.js';

/** The filters of one entity for one request, as SQL. */
export interface OrmFilter extends OrmCondition {
  /** They hide the holder of a nullable reference too. */
  readonly strict: boolean;
  /** Where it joins tables, the condition without the filters of those. */
  readonly own?: OrmCondition;
}

interface Compiled {
  readonly filter: OrmFilter;
  /** It holds for as long as the filters of the tables that it joins stay the same. */
  readonly joined: readonly (Omit<JoinedFilters, 'where'> & { readonly print: string | undefined })[];
}

/** Turns the conditions of ORM filters into SQL, and keeps that of plain ones for later requests. */
export class FilterCompiler {
  private readonly compiled = new LRUCache<string, Compiled>({ max: 2_000 });

  /** With `selectsKeys`, the SQL is a select of its own, in which a column needs no alias. */
  compile(
    em: SqlEntityManager,
    meta: EntityMetadata,
    where: object,
    how: { readonly options?: FilterOptions; readonly selectsKeys: boolean },
  ): MaybePromise<OrmFilter> {
    // Classes that share a table then share their SQL.
    const table = meta.root.inheritanceType === 'sti' ? meta.root : meta;
    const strict = isStrict(where);
    const print = fingerprint([where, how.options, how.selectsKeys, strict]);
    const key = print && `${table.uniqueName}|${em.schema ?? ''}|${print}`;
    const anew = async (): Promise<OrmFilter> => {
      const { condition, joined } = await compileFilterCondition(em, table, where, how);
      const filter = {
        ...condition,
        strict,
        own: joined.length > 0 ? compileOrmCondition(em, table, where) : undefined,
      };
      const prints = joined.map(({ where: each, ...rest }) => ({ ...rest, print: fingerprint(each) }));
      if (key && prints.every((each) => each.print)) this.compiled.set(key, { filter, joined: prints });
      return filter;
    };
    const cached = key ? this.compiled.get(key) : undefined;
    if (!cached) return anew();
    return cached.joined.length === 0
      ? cached.filter
      : stillHolds(em, cached).then((yes) => (yes ? cached.filter : anew()));
  }
}

async function stillHolds(em: SqlEntityManager, { joined }: Compiled): Promise<boolean> {
  for (const { entity, options, print } of joined) {
    if (fingerprint(await filterCondition(em, entity, options)) !== print) return false;
  }
  return true;
}

/** A cache key for a condition. Undefined for anything but plain data, such as raw SQL or an entity. */
function fingerprint(value: unknown): string | undefined {
  if (typeof value === 'string') return JSON.stringify(value);
  if (value === null || ['number', 'boolean', 'undefined'].includes(typeof value)) return String(value);
  if (!Array.isArray(value) && !Utils.isPlainObject(value)) return undefined;
  if (Object.getOwnPropertySymbols(value).length > 0) return undefined;
  let print = Array.isArray(value) ? '[' : '{';
  for (const [key, item] of Object.entries(value as object)) {
    const inner = fingerprint(item);
    if (inner === undefined) return undefined;
    print += `${JSON.stringify(key)}:${inner},`;
  }
  return `${print})`;
}
