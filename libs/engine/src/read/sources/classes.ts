import { concreteClasses, family, type Entity } from '#checker';
import { and, isNull, not, or, sqlOf, test, when, type Condition } from '../../sql/condition.js';
import { operand, TEXT, type Operand } from '../../sql/operand.js';
import { join, sql, type Sql } from '../../sql/sql.js';
import type { SqlScope, Source } from '../scope.js';
import { columnAt, columnOf, inTable, keyOf } from './tables.js';

/** Keeps the rows of the source's class, among all that its root's table holds. */
export function ofOwnClass(scope: SqlScope, source: Source): Condition {
  return source.entity.base ? isA(scope, source, source.entity) : true;
}

/** Whether the row is of this class or one below it. */
export function isA(scope: SqlScope, source: Source, entity: Entity): Condition {
  const { inheritance, meta, key } = scope.schema.table(entity);
  if (inheritance?.kind !== 'table-per-type') return hasDiscriminator(scope, source, family(entity));
  const [column] = key;
  return !column || not(isNull(inTable(scope, source, meta, (alias) => columnAt(scope, alias, column))));
}

/** Whether the row's own class is one of these. */
export function isOneOf(scope: SqlScope, source: Source, classes: readonly Entity[]): Condition {
  const possible = concreteClasses(source.entity);
  const wanted = possible.filter((entity) => classes.includes(entity));
  if (wanted.length === possible.length || wanted.length === 0) return wanted.length > 0;
  if (scope.schema.table(source.entity).inheritance?.kind === 'single-table') {
    return hasDiscriminator(scope, source, wanted);
  }
  const below = (entity: Entity): Condition => or(entity.subclasses.map((each) => isA(scope, source, each)));
  return or(wanted.map((entity) => and([isA(scope, source, entity), not(below(entity))])));
}

/** `@type` */
export function classNameOf(scope: SqlScope, source: Source): Operand {
  const classes = concreteClasses(source.entity);
  const name = (entity: Entity): Sql => scope.dialect.cast(operand(scope.dialect.literal(entity.name), TEXT), TEXT);
  const cases = classes.map((entity) => sql`when ${sqlOf(isOneOf(scope, source, [entity]))} then ${name(entity)}`);
  const text = classes.length > 1 ? sql`case ${join(cases, ' ')} end` : name(classes[0] ?? source.entity);
  return operand(when(isPresent(scope, source), text), TEXT, source.optional);
}

/** False where a left join found no row. */
export function isPresent(scope: SqlScope, source: Source): Condition {
  return !source.optional || not(isNull(keyOf(scope, source).sql));
}

export function modelValue(scope: SqlScope, value: string | number): Sql {
  return typeof value === 'number' ? sql`${value}` : scope.dialect.literal(value);
}

function hasDiscriminator(scope: SqlScope, source: Source, classes: readonly Entity[]): Condition {
  const kinds = classes.flatMap((entity) => {
    const { inheritance } = scope.schema.table(entity);
    return inheritance?.kind === 'single-table' && inheritance.value !== undefined ? [inheritance] : [];
  });
  const [first] = kinds;
  if (!first) return false;
  const values = kinds.map(({ value = '' }) => modelValue(scope, value));
  return test(sql`${columnOf(scope, source, first.column).sql} in (${join(values)})`);
}
