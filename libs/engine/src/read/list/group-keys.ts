import { type Expr, freeRows, type Grouping, type Read, type RowSet, rowUsedBy, someExpr } from '#checker';
import { and, test } from '../../sql/condition.js';
import { columnsOf, isNullOperand, operand, tuple, type Operand } from '../../sql/operand.js';
import { sql, type Sql } from '../../sql/sql.js';
import { unsupported } from '../../sql/unsupported.js';
import { applyFilter, behindBarrier } from '../expression/security-barrier.js';
import type { SqlScope } from '../scope.js';
import { joinRows, openRows, type SourceScope } from '../sources/rows.js';
import { storedKeyOf } from '../sources/tables.js';
import { NOTHING, outerRowsOutOfReach } from './decorrelate.js';

/** The values that a read's rows are grouped by. With a facet, each row then comes once for each of its groups. */
export function groupKeysOf(outer: SqlScope, read: Read, rows: SourceScope): Operand[] {
  const { keys, facet } = read.group as Grouping;
  const crossing = keys.filter((key) => facet && someExpr(key, (inner) => rowUsedBy(inner) === facet.row));
  const joined = facet ? joinFacet(outer, read, rows, facet, crossing) : [];
  return keys.map((key) => joined[crossing.indexOf(key)] ?? groupKey(rows, key));
}

/** As a column, a bare null would become text. */
export function typedNull({ dialect }: SqlScope, value: Operand): Operand {
  return isNullOperand(value) ? operand(dialect.cast(value, value.type), value.type) : value;
}

function groupKey(rows: SourceScope, expr: Expr): Operand {
  const { scope } = rows;
  const columns = columnsOf(behindBarrier(rows, expr)).map((column) =>
    operand(scope.dialect.groupKey(typedNull(scope, column)), column.type, column.nullable),
  );
  return tuple(columns, expr.type);
}

/** Left-joins the distinct values that each row reaches. Only PostgreSQL has lateral joins, so the rows are read again. */
function joinFacet(outer: SqlScope, read: Read, rows: SourceScope, facet: RowSet, keys: readonly Expr[]): Operand[] {
  const alias = outer.compilation.alias();
  const columns: Sql[] = [];
  const exposed = (column: Sql): Sql => {
    columns.push(sql`${column} as c${columns.length}`);
    return sql`${alias}.c${columns.length - 1}`;
  };

  const owners = ownersOf(outer, read, rows, keys);
  const own = storedKeyOf(rows.scope, rows.source);
  const matches = storedKeyOf(owners.scope, owners.source).map((column, index) =>
    test(sql`${exposed(column)} = ${own[index] as Sql}`),
  );
  const reached = joinRows(owners, facet);
  const values = keys.map((key) => {
    const parts = columnsOf(groupKey(reached, key)).map((column) => operand(exposed(column.sql), column.type));
    return tuple(parts, key.type);
  });
  const table = { sql: sql`(${owners.source.select.toSql(columns, { distinct: true })})` };
  rows.source.select.leftJoin(table, alias, and(matches));
  return values;
}

/** The read's rows or, where a derived table cannot see what chooses them, all that the caller can read. */
function ownersOf(outer: SqlScope, read: Read, { source }: SourceScope, keys: readonly Expr[]): SourceScope {
  if (!source.entity.key) unsupported('group rows without ids by a collection');
  if (outerRowsOutOfReach(outer, read).length === 0) {
    const owners = openRows(outer, read.rows, read.filter);
    applyFilter(owners, read.filter);
    return owners;
  }
  const rows = { row: read.rows.row, steps: [], reachedBy: source.reachedBy };
  if (freeRows({ rows, shape: 'list', group: { keys, facet: read.group?.facet }, sort: [], output: NOTHING }).size > 0)
    unsupported('group by a key that uses both a collection and an enclosing row');
  return openRows(outer, rows);
}
