import type { EntityMetadata } from '@mikro-orm/core';
import type { Condition } from './condition.js';
import { join, sql, trusted, type Sql } from './sql.js';

/** One `select`. Its clauses are structure; the expressions inside them are fragments with bound values. */
export interface SelectNode {
  readonly with?: readonly CommonTable[];
  readonly distinct?: boolean;
  readonly columns: readonly Sql[];
  readonly from: AliasedTable;
  readonly joins?: readonly Join[];
  readonly where?: Condition;
  readonly groupBy?: readonly Sql[];
  readonly having?: Condition;
  readonly orderBy?: readonly OrderTerm[];
  readonly limit?: RowCount;
  readonly offset?: RowCount;
  readonly lock?: Lock;
}

/** Whether the rows of `from` are locked for an update. With `nowait`, a row that is locked already is an error. */
export type Lock = boolean | 'nowait';

/** What stands after `from` or `join`. With `meta`, it is that entity's own table. */
export interface TableRef {
  readonly sql: Sql;
  readonly meta?: EntityMetadata;
}

export interface AliasedTable {
  readonly table: TableRef;
  readonly alias: Sql;
}

export interface Join extends AliasedTable {
  readonly type: 'inner' | 'left';
  readonly on: Condition;
}

export interface CommonTable {
  readonly name: Sql;
  readonly query: Sql;
  readonly recursive?: boolean;
}

export interface OrderTerm {
  readonly key: Sql;
  readonly direction: 'asc' | 'desc' | `${'asc' | 'desc'} nulls ${'first' | 'last'}`;
}

/** A number that is known when compiling, or SQL that binds one. */
export type RowCount = number | Sql;

export function derivedTable(select: Sql, alias: Sql): AliasedTable {
  return { table: { sql: sql`(${select})` }, alias };
}

/** For an order inside an expression: an aggregate's or a window's. Empty where there is no term. */
export function orderClause(terms: readonly OrderTerm[]): Sql {
  const texts = terms.map(({ key, direction }) => (direction === 'asc' ? key : sql`${key} ${trusted(direction)}`));
  return terms.length === 0 ? sql`` : sql` order by ${join(texts)}`;
}
