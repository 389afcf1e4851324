import {
  freeRows,
  givesCursors,
  type Expr,
  type Output,
  type Read,
  type Row,
  type RowPath,
  type ValueType,
  visitRead,
} from '#checker';
import { isNull, not } from '../../sql/condition.js';
import type { Dialect } from '../../sql/dialect.js';
import { BOOLEAN, columnsOf, type Operand } from '../../sql/operand.js';
import type { SelectBuilder } from '../../sql/select-builder.js';
import { sql, type Sql } from '../../sql/sql.js';
import { unsupported } from '../../sql/unsupported.js';
import type { SqlScope } from '../scope.js';
import { openRows } from '../sources/rows.js';
import { keyOf } from '../sources/tables.js';

/*
 * In MariaDB a derived table cannot refer to outer rows. So a nested read that needs one, to be paged or grouped, is
 * decorrelated: it is joined to its own copy of each outer table and read for all outer rows at once. The keys of the
 * copies then match it to each outer row.
 */

/** A column of a copy's key, and the same column of the row outside. */
export interface CorrelationKey {
  readonly inner: Operand;
  readonly outer: Sql;
}

export interface Decorrelated {
  /** Has the copies in place of the outer rows. */
  readonly scope: SqlScope;
  readonly correlation: readonly CorrelationKey[];
  joinTo(select: SelectBuilder): void;
}

/** A limit that keeps the database from merging a derived table into the select around it. */
export const NO_MERGE = sql`9223372036854775807`;

export const NOTHING: Output = { kind: 'value', value: { kind: 'constant', value: true, type: BOOLEAN } };

/** The rows outside a read that a derived table of its rows would have to see, and in this database cannot. */
export function outerRowsOutOfReach(scope: SqlScope, read: Read): Row[] {
  if (scope.dialect.lateral) return [];
  const free = freeRows({ ...read, output: NOTHING });
  return [...(read.rows.from ? free.add(read.rows.from) : free)];
}

/** Whether its rows must be numbered in a derived table, as they must for a window function too. */
export function isPaged(read: Read): boolean {
  const { limit, limitIsCeiling, position, windows } = read;
  return (
    (limit !== undefined && !limitIsCeiling) || position !== undefined || givesCursors(read) || windows !== undefined
  );
}

/** Whether the read is decorrelated wherever it is nested, and so is better fetched for known parents only. */
export function isAlwaysDecorrelated(dialect: Dialect, read: Read): boolean {
  return !dialect.lateral && read.shape === 'list' && read.rows.from !== undefined && (isPaged(read) || !!read.group);
}

/** Groups are ordered and paged above the copies, where only their keys can be seen. */
export function assertCanDecorrelate({ rows, shape, group, sort, windows }: Read): void {
  const above = { keys: [], facet: group?.facet, having: group?.having };
  const clauses: Read = { rows, shape, group: above, sort, windows, output: NOTHING };
  if (freeRows(clauses).size > 0) unsupported('page nested groups whose "having" or "sort" uses an enclosing row');
  visitRead(clauses, {
    expr({ kind }) {
      if (kind === 'pooledAggregate')
        unsupported('page nested groups by a distinct count or a percentile of a collection');
    },
  });
}

export function decorrelate(outer: SqlScope, read: Read): Decorrelated {
  const copies = outerRowsOutOfReach(outer, read).map((row) => {
    if (!row.entity.key || outer.at.groups.has(row))
      unsupported('page or group a list that depends on rows without ids');
    // In a batch's second statement, only the parents that the first one found are copied.
    const found = outer.compilation.batchedRead === read ? amongKeys(row) : undefined;
    const { scope, source } = openRows(outer, { row, steps: [], reachedBy: outer.source(row).reachedBy }, found);
    if (found) source.select.filter(scope.condition(found));
    const outside = columnsOf(keyOf(outer, outer.source(row)));
    const correlation = columnsOf(keyOf(scope, source)).map((inner, index) => ({
      inner,
      outer: outside[index]?.sql as Sql,
    }));
    return { row, source, correlation };
  });
  const correlation = copies.flatMap((copy) => copy.correlation);
  return {
    scope: copies.reduce((scope, { row, source }) => scope.withRow(row, source), outer).withoutJoins(),
    correlation,
    joinTo(select) {
      for (const { source } of copies) {
        const copy = source.select.toSql([sql`${source.alias}.*`], { limit: NO_MERGE });
        select.innerJoin({ sql: sql`(${copy})` }, source.alias);
      }
      // The copies have met their rules, so a term that can raise must wait until a row is joined to them.
      for (const { inner } of correlation) select.restrict(not(isNull(inner.sql)));
    },
  };
}

export function idAt(of: RowPath, type: ValueType): Expr {
  return { kind: 'id', of, type };
}

/** Whether the row's key is among the `keys` of a batch's second statement. */
export function amongKeys(row: Row): Expr {
  const key = row.entity.key as ValueType;
  const list: Expr = { kind: 'input', source: 'server', name: 'keys', type: { kind: 'array', item: key } };
  return { kind: 'in', operand: idAt({ row, steps: [] }, key), list, type: BOOLEAN };
}
