import type { EntityMetadata } from '@mikro-orm/core';
import { family, type Entity, type Relation } from '#checker';
import type { FilterQuestion } from '../../access/orm-filters.js';
import { compileOrmCondition, kindOf, ROW_ALIAS, type OrmCondition } from '../../compat/orm-condition.js';
import { and, not, or, test, type Condition } from '../../sql/condition.js';
import { row, sql, trusted, type Sql } from '../../sql/sql.js';
import type { Getter } from '../compilation.js';
import type { Scope, Source } from '../scope.js';
import { isA } from './classes.js';
import { quote, schemaOf } from './tables.js';

/** MikroORM's filters for the source's entity, and those that its subclasses add for their own rows. */
export function ormFilters(scope: Scope, source: Source): Condition {
  const metaOf = (entity: Entity): EntityMetadata => scope.schema.table(entity).meta;
  const shapeOf = (entity: Entity): unknown => scope.probe.ask(questionOf(scope, metaOf(entity)))?.shape;
  const [, ...subclasses] = family(source.entity);
  const stricter = subclasses.filter((entity) => entity.base && shapeOf(entity) !== shapeOf(entity.base));
  return and([
    filtersAt(scope, source.alias, metaOf(source.entity)),
    ...stricter.map((entity) => or([not(isA(scope, source, entity)), filtersAt(scope, source.alias, metaOf(entity))])),
  ]);
}

export function hasOrmFilters(scope: Scope, meta: EntityMetadata): boolean {
  return scope.probe.ask(questionOf(scope, meta)) !== null;
}

/** Whether any of them is in `filtersMayLeave`. */
export function mayLeaveFilters(scope: Scope, source: Source): boolean {
  const staying = scope.with({ sight: 'staying' });
  return family(source.entity).some((entity) => {
    const { meta } = scope.schema.table(entity);
    return scope.probe.ask(questionOf(scope, meta))?.shape !== scope.probe.ask(questionOf(staying, meta))?.shape;
  });
}

export function filtersAt(scope: Scope, alias: Sql, meta: EntityMetadata): Condition {
  const question = questionOf(scope, meta);
  const condition = scope.probe.ask(question);
  return !condition || written(scope, alias, meta, condition, (index) => filterValue(question, index));
}

/** The `where` of a relation's mapping, on its target. */
export function relationWhere(scope: Scope, relation: Relation, target: Source): Condition {
  const where: unknown = scope.schema.link(relation).property?.where;
  if (!where || scope.place.sight === 'all') return true;
  const { meta } = scope.schema.table(relation.target);
  // Its SQL may name other tables, so the plan depends on the request's schema.
  schemaOf(scope, meta);
  const condition = compileOrmCondition(scope.probe.em, meta, where);
  return written(scope, target.alias, meta, condition, (index) => () => condition.values[index]);
}

function questionOf(scope: Scope, meta: EntityMetadata): FilterQuestion {
  return scope.compilation.setting.ormFilters.of(meta, scope.place.sight === 'staying' ? 'staying' : 'all');
}

function filterValue(question: FilterQuestion, index: number): Getter {
  // The question has been answered by the time values are bound.
  return (facts) => (question.find(facts) as OrmCondition).values[index];
}

function written(
  scope: Scope,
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
  if (!selectsKeys) return test(sql`(${text})`);
  const keys = meta.getPrimaryProps().flatMap((property) => property.fieldNames);
  return test(sql`${row(keys.map((name) => sql`${alias}.${quote(scope, name)}`))} in (${text})`);
}
