import { type EntityMetadata, Utils } from '@mikro-orm/core';
import type { SqlEntityManager } from '@mikro-orm/sql';
import { LRUCache } from 'lru-cache';
import { FcError } from '#language';
import type { Dependency } from '../cache/dependencies.js';
import { filterCondition, isMissingFilterArguments } from '../compat/entity-manager.js';
import { compileOrmCondition, type OrmCondition } from '../compat/orm-condition.js';
import type { MaybePromise } from '../request/maybe-promise.js';
import type { RequestState } from '../request/state.js';

export type FilterDependency = Dependency<OrmCondition | null>;

/** Resolves MikroORM's filters on an entity to a SQL condition, once for each request. */
export class OrmFilters {
  private readonly dependencies = {
    all: new Map<object, FilterDependency>(),
    mandatory: new Map<object, FilterDependency>(),
  };
  private readonly compiled = new LRUCache<string, OrmCondition>({ max: 2_000 });
  private readonly leaving: Readonly<Record<string, boolean>>;

  constructor(mayLeave: readonly string[] = []) {
    this.leaving = Object.fromEntries(mayLeave.map((name) => [name, false]));
  }

  /** `mandatory` leaves out the filters that a written row need not meet. */
  of(meta: EntityMetadata, which: 'all' | 'mandatory'): FilterDependency {
    let dependency = this.dependencies[which].get(meta);
    if (!dependency) {
      const id = {};
      const options = which === 'mandatory' ? this.leaving : undefined;
      const find = (state: RequestState): MaybePromise<OrmCondition | null> =>
        state.outcomes.has(id)
          ? (state.outcomes.get(id) as OrmCondition | null)
          : this.resolve(state, id, meta, options);
      dependency = { id, resolve: find, key: (condition) => condition?.shape ?? '', guess: null };
      this.dependencies[which].set(meta, dependency);
    }
    return dependency;
  }

  /** Runs for each table of every request, so it makes as few promises as it can. */
  private resolve(
    { em, outcomes }: RequestState,
    id: object,
    meta: EntityMetadata,
    options: object | undefined,
  ): Promise<OrmCondition | null> {
    const pending = filterCondition(em, meta, options).then((where) => {
      const condition = where && Reflect.ownKeys(where).length > 0 ? this.compile(em, meta, where) : null;
      outcomes.set(id, condition);
      return condition;
    }, refuseWithoutParameters);
    outcomes.set(id, pending);
    return pending;
  }

  private compile(em: SqlEntityManager, meta: EntityMetadata, where: object): OrmCondition {
    // Classes that share a table then share their SQL.
    const table = meta.root.inheritanceType === 'sti' ? meta.root : meta;
    const print = fingerprint(where);
    if (print === undefined) return compileOrmCondition(em, table, where);
    const key = `${table.uniqueName}|${em.schema ?? ''}|${print}`;
    const condition = this.compiled.get(key) ?? compileOrmCondition(em, table, where);
    this.compiled.set(key, condition);
    return condition;
  }
}

/** A request for which the app set no tenant gets a refusal, where `em.find` would crash. */
function refuseWithoutParameters(error: unknown): never {
  if (!isMissingFilterArguments(error)) throw error;
  throw new FcError(
    'FORBIDDEN',
    'The server needs a value to filter rows by, such as a tenant, and this request has none.',
    {
      cause: error,
    },
  );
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
