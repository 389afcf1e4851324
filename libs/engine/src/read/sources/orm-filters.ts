import { isDeepStrictEqual } from 'node:util';
import type { EntityMetadata } from '@mikro-orm/core';
import { type Entity, family, type Relation } from '#checker';
import type { OrmFilter } from '../../access/filter-compiler.js';
import type { FilterDependency, FilterUse } from '../../access/orm-filters.js';
import { dependOn } from '../../cache/dependencies.js';
import { compileOrmCondition, kindOf, type OrmCondition, ROW_ALIAS } from '../../compat/orm-condition.js';
import type { RequestState } from '../../request/state.js';
import { and, type Condition, not, or, test } from '../../sql/condition.js';
import { row, sql, type Sql, trusted } from '../../sql/sql.js';
import type { Getter } from '../compilation.js';
import type { Source, SqlScope } from '../scope.js';
import { isA } from './classes.js';
import { quote, schemaOf } from './tables.js';

/** MikroORM's filters for the source's entity, and those that its subclasses add for their own rows. */
export function ormFilters(scope: SqlScope, source: Source, use: FilterUse): Condition {
  const metaOf = (entity: Entity): EntityMetadata => scope.schema.table(entity).meta;
  const at = (entity: Entity): Condition => filtersAt(scope, source.alias, metaOf(entity), use);
  const [, ...subclasses] = family(source.entity);
  const stricter = subclasses.filter((entity) => entity.base && differ(scope, entity, entity.base, use));
  return and([at(source.entity), ...stricter.map((entity) => or([not(isA(scope, source, entity)), at(entity)]))]);
}

/** The ORM's properties of these relations, whose `filters` options apply to the rows that they lead to. */
export function through(scope: SqlScope, relations: readonly Relation[]): FilterUse {
  return { via: relations.flatMap((relation) => scope.schema.link(relation).property ?? []) };
}

export function hasOrmFilters(scope: SqlScope, entity: Entity, use: FilterUse): boolean {
  return family(entity).some((each) => shapeOf(scope, each, use) !== undefined);
}

/** Whether any of them is in `filtersMayLeave`. */
export function mayLeaveFilters(scope: SqlScope, source: Source, use: FilterUse): boolean {
  const mandatory = scope.with({ visibility: 'mandatoryFilters' });
  return family(source.entity).some((entity) => shapeOf(scope, entity, use) !== shapeOf(mandatory, entity, use));
}

export function filtersAt(scope: SqlScope, alias: Sql, meta: EntityMetadata, use: FilterUse = {}): Condition {
  const dependency = dependencyOf(scope, meta, use);
  const filter = scope.tracker.read(dependency);
  const part = use.onlyOwn && filter?.own ? 'own' : undefined;
  return (
    !filter ||
    written(scope, alias, meta, (part && filter.own) ?? filter, (index) => filterValue(dependency, part, index))
  );
}

/** The `where` of a relation's mapping, on its target. */
export function relationWhere(scope: SqlScope, relation: Relation, target: Source): Condition {
  const where: unknown = scope.schema.link(relation).property?.where;
  if (!where || scope.at.visibility === 'all') return true;
  const { meta } = scope.schema.table(relation.target);
  // Its SQL may name other tables, so the plan depends on the request's schema.
  schemaOf(scope, meta);
  const condition = compileOrmCondition(scope.tracker.em, meta, where);
  return written(scope, target.alias, meta, condition, (index) => () => condition.values[index]);
}

function differ(scope: SqlScope, a: Entity, b: Entity, use: FilterUse): boolean {
  const shape = shapeOf(scope, a, use);
  if (shape !== shapeOf(scope, b, use)) return true;
  const both = [a, b].map((entity) => dependencyOf(scope, scope.schema.table(entity).meta, use));
  return shape !== undefined && dependOn(scope.tracker, differInValues(both));
}

function differInValues(both: readonly FilterDependency[]): (state: RequestState) => boolean {
  return (state) => {
    const [a, b] = both.map((dependency) => (dependency.resolve(state) as OrmCondition).values);
    return !isDeepStrictEqual(a, b);
  };
}

function shapeOf(scope: SqlScope, entity: Entity, use: FilterUse): string | undefined {
  return scope.tracker.read(dependencyOf(scope, scope.schema.table(entity).meta, use))?.shape;
}

function dependencyOf(scope: SqlScope, meta: EntityMetadata, use: FilterUse): FilterDependency {
  return scope.compilation.context.ormFilters.of(meta, {
    ...use,
    mandatory: scope.at.visibility === 'mandatoryFilters',
  });
}

function filterValue(dependency: FilterDependency, part: 'own' | undefined, index: number): Getter {
  // The dependency was resolved to find the plan, so this is no promise.
  return (state) => {
    const filter = dependency.resolve(state) as OrmFilter;
    return ((part && filter[part]) ?? filter).values[index];
  };
}

function written(
  scope: SqlScope,
  alias: Sql,
  meta: EntityMetadata,
  { parts, values, selectsKeys }: OrmCondition,
  getter: (index: number) => Getter,
): Condition {
  const text = parts
    .map((part) => trusted(selectsKeys ? part : part.replaceAll(ROW_ALIAS, alias)))
    .reduce((before, part, index) => {
      const slot = scope.dialect.ormValue(scope.compilation.bind(getter(index - 1)), kindOf(values[index - 1]));
      return sql`${before}${slot}${part}`;
    });
  noteTablesIn(scope, text);
  if (!selectsKeys) return test(sql`(${text})`);
  const keys = meta.getPrimaryProps().flatMap((property) => property.fieldNames);
  return test(sql`${row(keys.map((name) => sql`${alias}.${quote(scope, name)}`))} in (${text})`);
}

/** The ORM does not say which tables a condition reaches. A column that is named as a table adds one too many. */
function noteTablesIn(scope: SqlScope, text: Sql): void {
  if (!text.includes('select ')) return;
  for (const meta of scope.tracker.em.getMetadata()) {
    if (meta.tableName && text.includes(quote(scope, meta.tableName))) scope.compilation.noteTable(meta);
  }
}
