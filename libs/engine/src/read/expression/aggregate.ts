import { type Aggregate, type Aggregation, type Exists, type Expr, isZeroForNoRows } from '#checker';
import { exists, not, test, type Condition } from '../../sql/condition.js';
import { operand, TEXT, withBothNulls, type Operand } from '../../sql/operand.js';
import { derivedTable } from '../../sql/select.js';
import { sql } from '../../sql/sql.js';
import { jsonOf } from '../output/json.js';
import type { SqlScope } from '../scope.js';
import { masked } from '../sources/references.js';
import { isReversible, reversedWalk } from '../sources/reversed-walk.js';
import { openJoinPath, openRows, type SourceScope } from '../sources/rows.js';
import { keyOf } from '../sources/tables.js';
import { applyFilter, behindBarrier, canRaise } from './security-barrier.js';
import { inTime, scanning, testedInTime } from './time-limit.js';

/** What `count` counts when it counts rows. */
export const EACH_ROW = operand(sql`*`, { kind: 'integer' }, false);

export function anyRow(scope: SqlScope, expr: Exists): Condition {
  const { rows, where } = expr;
  if (where && isReversible(scope, expr) && !canRaise(scope, where)) return reversedWalk(scope, expr);
  const inner = scanning(scope, rows, where);
  const opened = openJoinPath(inner, rows, where);
  applyFilter(opened, where);
  return testedInTime(scope, inner, rows, exists(opened.source.select.toSql([sql`1`])));
}

export function aggregate(scope: SqlScope, expr: Aggregate): Operand {
  return aggregateOver(openRows(scanning(scope, expr.rows, expr.where), expr.rows, expr.where), expr);
}

/** A sub-select of the aggregate of these rows. */
export function aggregateOver(opened: SourceScope, expr: Aggregation): Operand {
  opened.scope.compilation.subselects.add('many');
  const value = aggregateSelect(opened, expr);
  return { ...value, sql: inTime(opened.scope, value.sql) };
}

/** The value that an aggregate takes from each row. Values that show alike are not distinct. */
export function measuredValue(opened: SourceScope, { name }: Aggregation, expr: Expr): Operand {
  const { scope } = opened;
  const value = behindBarrier(opened, expr);
  if (name !== 'countDistinct') return value;
  return value.parts ? operand(jsonOf(scope, value).sql, TEXT) : operand(scope.dialect.groupKey(value), value.type);
}

/** The aggregate function itself, as a column of a select. */
export function aggregated(scope: SqlScope, { name, fraction, type: declared }: Aggregation, value: Operand): Operand {
  const type = scope.dialect.resultType(name, [value], declared);
  const text = scope.dialect.aggregate(name, value, type, fraction && scope.value(fraction));
  return operand(text, type, !isZeroForNoRows(name));
}

function aggregateSelect(opened: SourceScope, expr: Aggregation): Operand {
  const { scope, source } = opened;
  const { select, alias } = source;
  applyFilter(opened, expr.where);
  const measured = expr.value ? measuredValue(opened, expr, expr.value) : EACH_ROW;
  // With its second null filtered out, the column's index can give the least or the greatest.
  if (measured.eitherNull) select.filter(not(measured.eitherNull));
  const value = withBothNulls(measured);
  const selecting = (argument: Operand): Operand => {
    const column = aggregated(scope, expr, argument);
    return { ...column, sql: sql`(${select.toSql([column.sql])})` };
  };
  if (!expr.value || value.sql.includes(`${alias}.`)) return selecting(value);

  // SQL gives an aggregate that names only outer rows to the outer select, so the value is tied to the row's key,
  // or else made a column first.
  const typed = operand(scope.dialect.cast(value, value.type), value.type);
  if (source.entity.key) {
    // An older SQLite would fold `is not null` away.
    const key = keyOf(scope, source).sql;
    return selecting(masked(typed, test(sql`${key} = ${key}`)));
  }
  const column = aggregated(scope, expr, operand(sql`${alias}.v`, value.type));
  const values = derivedTable(select.toSql([sql`${typed.sql} as v`]), alias);
  return { ...column, sql: sql`(${scope.render({ columns: [column.sql], from: values })})` };
}
