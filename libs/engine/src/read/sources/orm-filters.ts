import type { EntityMetadata } from '@mikro-orm/core';
import { type Entity, family, type Relation } from '#checker';
import type { FilterDependency } from '../../access/orm-filters.js';
import { compileOrmCondition, kindOf, type OrmCondition, ROW_ALIAS } from '../../compat/orm-condition.js';
import { and, type Condition, not, or, test } from '../../sql/condition.js';
import { row, sql, type Sql, trusted } from '../../sql/sql.js';
import type { Getter } from '../compilation.js';
import type { Source, SqlScope } from '../scope.js';
import { isA } from './classes.js';
import { quote, schemaOf } from './tables.js';

/** MikroORM's filters for the source's entity, and those that its subclasses add for their own rows. */
export function ormFilters(scope: SqlScope, source: Source): Condition {
  const metaOf = (entity: Entity): EntityMetadata => scope.schema.table(entity).meta;
  const shapeOf = (entity: Entity): unknown => scope.tracker.read(dependencyOf(scope, metaOf(entity)))?.shape;
  const [, ...subclasses] = family(source.entity);
  const stricter = subclasses.filter((entity) => entity.base && shapeOf(entity) !== shapeOf(entity.base));
  return and([
    filtersAt(scope, source.alias, metaOf(source.entity)),
    ...stricter.map((entity) => or([not(isA(scope, source, entity)), filtersAt(scope, source.alias, metaOf(entity))])),
  ]);
}

export function hasOrmFilters(scope: SqlScope, meta: EntityMetadata): boolean {
  return scope.tracker.read(dependencyOf(scope, meta)) !== null;
}

/** Whether any of them is in `filtersMayLeave`. */
export function mayLeaveFilters(scope: SqlScope, source: Source): boolean {
  const mandatory = scope.with({ visibility: 'mandatoryFilters' });
  return family(source.entity).some((entity) => {
    const { meta } = scope.schema.table(entity);
    return (
      scope.tracker.read(dependencyOf(scope, meta))?.shape !== scope.tracker.read(dependencyOf(mandatory, meta))?.shape
    );
  });
}

export function filtersAt(scope: SqlScope, alias: Sql, meta: EntityMetadata): Condition {
  const dependency = dependencyOf(scope, meta);
  const condition = scope.tracker.read(dependency);
  return !condition || written(scope, alias, meta, condition, (index) => filterValue(dependency, index));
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

function dependencyOf(scope: SqlScope, meta: EntityMetadata): FilterDependency {
  return scope.compilation.context.ormFilters.of(
    meta,
    scope.at.visibility === 'mandatoryFilters' ? 'mandatory' : 'all',
  );
}

function filterValue(dependency: FilterDependency, index: number): Getter {
  // The dependency was resolved to find the plan, so this is no promise.
  return (state) => (dependency.resolve(state) as OrmCondition).values[index];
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
    if (meta.tableName && text.includes(quote(scope, meta.tableName))) scope.compilation.tables.add(meta);
  }
}
