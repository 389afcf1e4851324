import { type Expr, type Row, type RowSet, rowUsedBy, someExpr } from '#checker';
import { test, when, type Condition } from '../../sql/condition.js';
import type { TableRef } from '../../sql/select.js';
import { sql, trusted, type Sql } from '../../sql/sql.js';
import type { SqlScope } from '../scope.js';
import { rootTableOf } from '../sources/tables.js';

/* Sub-selects multiply the work of a statement. Where it cannot be stopped from outside, each tests whether to go on. */

/** About the rows that SQLite scans in a millisecond. */
const ROWS_PER_MS = 20_000;

/** The scope inside an aggregate or an `exists` over these rows. */
export function scanning(scope: SqlScope, rows: RowSet, where: Expr | undefined): SqlScope {
  const { scans = [] } = scope.at;
  // A rule is the app's own, and must not make every query too costly.
  const isCounted = scope.dialect.inProcess && !rows.from && !scope.at.rule && !findsByKey(where, rows.row);
  return scope.with({ scans: isCounted ? [...scans, rootTableOf(scope, rows.row.entity)] : scans });
}

/** Gives the value of a sub-select, unless the request is out of time or would be. */
export function inTime(scope: SqlScope, subselect: Sql): Sql {
  const { dialect, compilation } = scope;
  const { scans = [] } = scope.at;
  if (dialect.inProcess?.inTime) return when(dialect.inProcess.inTime(compilation.remainingMs), subselect);
  if (scans.length < 2) return subselect;
  const cost = costOf(scope, scans);
  const tooCostly = test(sql`${cost} > ${compilation.limits.timeoutMs * ROWS_PER_MS}`);
  return when(tooCostly, dialect.refuse('timeoutMs', cost), subselect);
}

/** The same for an `exists`. One over a relation is left bare at the first level, where it may become a join. */
export function testedInTime(outer: SqlScope, inner: SqlScope, rows: RowSet, found: Condition): Condition {
  if (!outer.dialect.inProcess || typeof found === 'boolean' || (rows.from && !outer.at.scans)) return found;
  return test(inTime(inner, found.sql));
}

/** Whether the condition ties the row's key or one of its references to a value, which an index serves. */
function findsByKey(where: Expr | undefined, row: Row): boolean {
  if (where?.kind === 'and') return where.operands.some((each) => findsByKey(each, row));
  if (where?.kind !== 'compare' || where.operator !== '==') return false;
  const own = [where.left, where.right].filter((side) => someExpr(side, (inner) => rowUsedBy(inner) === row));
  return own.length === 1 && own[0]?.kind === 'id';
}

/** The nest is evaluated for each row of the statement too, which are taken to be as many as those of its first table. */
function costOf(scope: SqlScope, scans: readonly TableRef[]): Sql {
  const counts = scans.map((table) => {
    const from = { table, alias: scope.compilation.alias() };
    return sql`(${scope.render({ columns: [sql`count(*)`], from })})`;
  });
  return trusted(`(1.0 * ${[counts[0], ...counts].join(' * ')})`);
}
