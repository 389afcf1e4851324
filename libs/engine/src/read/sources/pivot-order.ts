import type { Entity, Field } from '#checker';
import type { Column, PivotJoin } from '../../schema/schema.js';
import { and, type Condition } from '../../sql/condition.js';
import { operand, type Operand } from '../../sql/operand.js';
import { sql, type Sql } from '../../sql/sql.js';
import type { Source, SqlScope } from '../scope.js';
import { pivotMatches } from './join-conditions.js';
import { pivotArrival } from './join-path.js';
import { mask, pivotPolicy } from './row-policy.js';
import { columnAt, newSource, tableOf } from './tables.js';

/** The target's position in an ordered many-to-many collection. Cursors hold it, so it is read as a field is. */
export function positionIn(scope: SqlScope, from: Source, join: PivotJoin, target: Source): Operand | undefined {
  const { order } = join;
  if (!order) return undefined;
  const alias = scope.compilation.alias();
  const select = scope.newSelect(tableOf(scope, join.meta, target.provenance), alias);
  const entity = scope.schema.entityOf(join.meta);
  const pivot = entity && newSource(entity, alias, select, pivotArrival(scope, join, from));
  const shows = !pivot || scope.at.visibility !== 'caller' || showsOrder(scope.with({ select }), join, pivot);
  if (shows === false) return undefined;
  const where = and([pivotMatches(scope.withoutJoins(), join, from, alias, target), shows]);
  const position: Sql = sql`(${select.toSql([sql`min(${columnAt(scope, alias, order)})`], { where })})`;
  return operand(position, order.type);
}

function showsOrder(scope: SqlScope, join: PivotJoin, pivot: Source): Condition {
  const field = fieldIn(scope, pivot.entity, join.order as Column);
  // A key is shown as `@id`, whether or not its field is.
  const isShown =
    !field || field.primary || (!field.hidden && field.serializer?.raw !== false && mask(scope, pivot, field));
  return and([isShown, !join.entity || pivotPolicy(scope, join, pivot)]);
}

function fieldIn({ schema }: SqlScope, entity: Entity, { name }: Column): Field | undefined {
  return [...entity.members.values()]
    .filter((member) => member.kind === 'field')
    .find((field) => schema.field(field).property?.fieldNames?.includes(name));
}
