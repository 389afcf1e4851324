import type { Aggregate, Exists } from '#checker';
import { exists, test, type Condition } from '../../sql/condition.js';
import { operand, type Operand } from '../../sql/operand.js';
import { sql } from '../../sql/sql.js';
import { keyOf } from '../door/columns.js';
import { masked } from '../door/references.js';
import { openRows, openWays } from '../door/rows.js';
import type { Scope } from '../scope.js';
import { applyFilter, guardedValue } from './risk.js';

/** What `count` counts when it counts rows. */
export const EACH_ROW = operand(sql`*`, { kind: 'integer' }, false);

export function anyRow(scope: Scope, { rows, where }: Exists): Condition {
  const opened = openWays(scope, rows);
  applyFilter(opened, where);
  return exists(opened.source.select.toSql([sql`1`]));
}

export function aggregate(scope: Scope, expr: Aggregate): Operand {
  const { name } = expr;
  const opened = openRows(scope, expr.rows);
  const { select, alias } = opened.source;
  applyFilter(opened, expr.where);
  const value = expr.value ? guardedValue(opened, expr.value) : EACH_ROW;
  const type = scope.dialect.resultType(name, [value], expr.type);
  const nullable = name !== 'count' && name !== 'sum';
  if (!expr.value || value.sql.includes(`${alias}.`)) {
    return operand(sql`(${select.toSql([scope.dialect.aggregate(name, value, type)])})`, type, nullable);
  }
  // SQL gives an aggregate that names only outer rows to the outer select, so the value is tied to the row's key,
  // or else made a column first.
  if (opened.source.entity.key) {
    const typed = operand(scope.dialect.cast(value, value.type), value.type);
    // An older SQLite would fold `is not null` away.
    const key = keyOf(opened.scope, opened.source).sql;
    const tied = masked(typed, test(sql`${key} = ${key}`));
    return operand(sql`(${select.toSql([scope.dialect.aggregate(name, tied, type)])})`, type, nullable);
  }
  const column = scope.dialect.aggregate(name, operand(sql`${alias}.v`, value.type), type);
  const values = select.toSql([sql`${scope.dialect.cast(value, value.type)} as v`]);
  return operand(sql`(select ${column} from (${values}) ${alias})`, type, nullable);
}
