import type { Relation } from '#checker';
import type { Column, ColumnPairs, FixedColumn, KeyJoin, PivotJoin } from '../../schema/schema.js';
import { and, isNull, not, test, type Condition } from '../../sql/condition.js';
import { sql, type Sql } from '../../sql/sql.js';
import type { SqlScope, Source } from '../scope.js';
import { modelValue } from './classes.js';
import { wasLinkedTo } from './old-values.js';
import { columnAt, columnOf } from './tables.js';

type Side = (column: Column) => Sql;

/** The join condition of a foreign key. */
export function keysMatch(scope: SqlScope, relation: Relation, join: KeyJoin, from: Source, to: Source): Condition {
  if (from.old) return wasLinkedTo(scope, from, relation, to);
  const [near, far] = [sideOf(scope, from), sideOf(scope, to)];
  const holder = scope.schema.link(relation).owning ? near : far;
  return and([pairs(join, near, far), holds(scope, join.fixed, holder)]);
}

/** Whether the row's foreign key is set and, where it is polymorphic, leads to this join's target. */
export function holdsKey(scope: SqlScope, { from, fixed }: KeyJoin, holder: Source): Condition {
  const side = sideOf(scope, holder);
  const nullable = from.filter((column) => column.nullable);
  return and([...nullable.map((column) => not(isNull(side(column)))), holds(scope, fixed, side)]);
}

/** The join conditions between two rows and the pivot row with that alias. */
export function pivotMatches(scope: SqlScope, join: PivotJoin, from: Source, pivot: Sql, to: Source): Condition {
  const middle: Side = (column) => columnAt(scope, pivot, column);
  return and([
    pairs(join.enter, sideOf(scope, from), middle),
    pairs(join.leave, middle, sideOf(scope, to)),
    holds(scope, join.fixed, middle),
  ]);
}

function sideOf(scope: SqlScope, source: Source): Side {
  return (column) => {
    const value = columnOf(scope, source, column);
    return value.raw ?? value.sql;
  };
}

function pairs({ from, to }: ColumnPairs, near: Side, far: Side): Condition {
  return and(to.map((column, index) => test(sql`${far(column)} = ${near(from[index] as Column)}`)));
}

function holds(scope: SqlScope, fixed: FixedColumn | undefined, side: Side): Condition {
  return !fixed || test(sql`${side(fixed.column)} = ${modelValue(scope, fixed.value)}`);
}
