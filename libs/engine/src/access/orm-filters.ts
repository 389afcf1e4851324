import { isDeepStrictEqual } from 'node:util';
import type { EntityMetadata, EntityProperty, FilterOptions } from '@mikro-orm/core';
import { FcError } from '#language';
import type { Dependency } from '../cache/dependencies.js';
import { filterCondition, type FilterType, isMissingFilterArguments, isStrict } from '../compat/orm-filters.js';
import type { MaybePromise } from '../request/maybe-promise.js';
import type { RequestState } from '../request/state.js';
import { FilterCompiler, type OrmFilter } from './filter-compiler.js';
import { declaredFilters, mergedOptions } from './filter-options.js';

export type FilterDependency = Dependency<OrmFilter | null>;

/** Which of an entity's filters are meant. */
export interface FilterUse {
  /** The relations that lead to the row, outermost first. Their `filters` options apply. */
  readonly via?: readonly EntityProperty[];
  /** Leaves out the filters that a written row need not meet. */
  readonly mandatory?: boolean;
  /** The filters as they are for that statement. Null where they are the same as for a read. */
  readonly type?: Exclude<FilterType, 'read'>;
  /** Null unless one of the filters is `strict`. */
  readonly onlyStrict?: boolean;
  /** Leaves out the filters of the tables that these filters join. It has the same dependency. */
  readonly onlyOwn?: boolean;
}

type Find = (state: RequestState) => Promise<OrmFilter | null>;

/** Resolves MikroORM's filters on an entity to a SQL condition, once for each request. */
export class OrmFilters {
  private readonly dependencies = new Map<EntityMetadata, Map<string, FilterDependency>>();
  private readonly serials = new Map<EntityProperty, number>();
  private readonly compiler = new FilterCompiler();

  constructor(private readonly mayLeave: readonly string[] = []) {}

  of(meta: EntityMetadata, use: FilterUse = {}): FilterDependency {
    const via = (use.via ?? []).filter(({ filters }) => filters !== undefined);
    const off = use.mandatory ? this.mayLeave : [];
    const name = [off.length, use.type, use.onlyStrict === true, ...via.map((each) => this.serialOf(each))].join();
    const known = this.dependencies.get(meta) ?? new Map<string, FilterDependency>();
    this.dependencies.set(meta, known);
    if (!known.has(name)) known.set(name, dependencyOn(meta, this.finder(meta, use, via, off)));
    return known.get(name) as FilterDependency;
  }

  private finder(meta: EntityMetadata, use: FilterUse, via: readonly EntityProperty[], off: readonly string[]): Find {
    if (use.onlyStrict) return this.ifStrict(meta, via, off, this.of(meta, { ...use, onlyStrict: false }));
    const options = mergedOptions(via, off);
    return use.type ? this.forWrite(meta, options, use.type) : this.forRead(meta, options);
  }

  private forRead(meta: EntityMetadata, options: FilterOptions | undefined): Find {
    const how = { options, selectsKeys: false };
    return ({ em }) =>
      filterCondition(em, meta.class, options).then((where) =>
        isCondition(where) ? this.compiler.compile(em, meta, where, how) : null,
      );
  }

  private forWrite(meta: EntityMetadata, options: FilterOptions | undefined, type: FilterType): Find {
    return async ({ em }) => {
      const where = await filterCondition(em, meta.class, options, type);
      if (!isCondition(where) || isDeepStrictEqual(where, await filterCondition(em, meta.class, options))) return null;
      // For these statements the ORM leaves the alias out of a JSON path.
      return this.compiler.compile(em, meta, where, { options, selectsKeys: true });
    };
  }

  /** A filter that is not strict hides no holder, so a request may lack its parameters. */
  private ifStrict(
    meta: EntityMetadata,
    via: readonly EntityProperty[],
    off: readonly string[],
    all: FilterDependency,
  ): Find {
    return async (state) => {
      try {
        const filter = await all.resolve(state);
        return filter?.strict ? filter : null;
      } catch (error) {
        if (!(error instanceof FcError && isMissingFilterArguments(error.cause))) throw error;
        const lenient = declaredFilters(state.em, meta).flatMap(([name, { strict }]) => (strict ? [] : [name]));
        const rest = await filterCondition(state.em, meta.class, mergedOptions(via, [...off, ...lenient]));
        if (rest && isStrict(rest)) throw error;
        return null;
      }
    };
  }

  private serialOf(property: EntityProperty): number {
    if (!this.serials.has(property)) this.serials.set(property, this.serials.size);
    return this.serials.get(property) as number;
  }
}

function dependencyOn(meta: EntityMetadata, find: Find): FilterDependency {
  const id = {};
  // Not `once`: this runs for each table of every request, so it makes as few promises as it can.
  const resolve = (state: RequestState): MaybePromise<OrmFilter | null> => {
    const { outcomes } = state;
    if (outcomes.has(id)) return outcomes.get(id) as OrmFilter | null;
    const pending = find(state).then(
      (filter) => {
        outcomes.set(id, filter);
        return filter;
      },
      (error) => refuseWithoutParameters(meta, error),
    );
    outcomes.set(id, pending);
    return pending;
  };
  return { id, resolve, key: (filter) => filter?.shape ?? '', guess: null };
}

function isCondition(where: object | undefined): where is object {
  return where !== undefined && Reflect.ownKeys(where).length > 0;
}

/** A request for which the app set no tenant gets a refusal, where `em.find` would crash. */
function refuseWithoutParameters({ className }: EntityMetadata, error: unknown): never {
  if (!isMissingFilterArguments(error)) throw error;
  error.message += ` of ${className}`;
  const message = 'The server needs a value to filter rows by, such as a tenant, and this request has none.';
  const refusal = { entity: className, action: 'read', by: 'filter', phase: 'before', missing: [] } as const;
  throw Object.assign(new FcError('FORBIDDEN', message, { cause: error }), { refusal });
}
