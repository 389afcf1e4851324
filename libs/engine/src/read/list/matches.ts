import type { Expr, GroupAggregate, Grouping, GroupKey, Read } from '#checker';
import { test, when } from '../../sql/condition.js';
import { BOOLEAN, columnsOf, isNullOperand, operand, tuple, type Operand } from '../../sql/operand.js';
import type { SelectBuilder } from '../../sql/select-builder.js';
import { derivedTable, type RowCount } from '../../sql/select.js';
import { sql, type Sql } from '../../sql/sql.js';
import { applyFilter, canRaise, behindBarrier } from '../expression/security-barrier.js';
import { EACH_ROW } from '../expression/value.js';
import type { Grouped, SqlScope } from '../scope.js';
import { masked } from '../sources/references.js';
import { openRows, type SourceScope } from '../sources/rows.js';
import { keyOf } from '../sources/tables.js';
import {
  assertCanDecorrelate,
  decorrelate,
  NO_MERGE,
  outerRowsOutOfReach,
  type CorrelationKey,
} from './decorrelate.js';

/** The rows of a read, or its groups, before they are ordered and paged. */
export interface Matches {
  readonly select: SelectBuilder;
  readonly alias: Sql;
  readonly scope: SqlScope;
  /** Absent for groups. */
  readonly opened?: SourceScope;
  /** Columns that tell any two of them apart. */
  readonly identity: readonly Operand[];
  /** Set where they are decorrelated: the columns that match each to its outer rows. */
  readonly correlation?: readonly CorrelationKey[];
  /** For decorrelated rows, the scope that has the outer rows themselves, and not their copies. */
  readonly outside?: SqlScope;
}

/** With `decorrelated`, gives the matches of all outer rows at once. See decorrelate.ts. */
export function matchesOf(scope: SqlScope, read: Read, decorrelated = false): Matches {
  const { group } = read;
  const needsDecorrelation = group !== undefined && outerRowsOutOfReach(scope, read).length > 0;
  if (needsDecorrelation && group.keys.length === 0) return soleGroup(scope, read, group);
  const copies = decorrelated || needsDecorrelation ? decorrelate(scope, read) : undefined;
  const opened = openRows(copies?.scope ?? scope, read.rows);
  const { source } = opened;
  copies?.joinTo(source.select);
  applyFilter(opened, read.filter);
  if (group) {
    const groups = groupsOf(scope, read, group, opened, copies?.correlation);
    if (decorrelated) assertCanDecorrelate(read);
    return decorrelated ? groups : correlated(groups);
  }
  const identity = source.entity.key ? columnsOf(keyOf(opened.scope, source)) : [];
  const outside = copies && scope.withRow(read.rows.row, source);
  return {
    select: source.select,
    alias: source.alias,
    scope: opened.scope,
    opened,
    identity,
    correlation: copies?.correlation,
    outside,
  };
}

function correlated({ correlation = [], ...matches }: Matches): Matches {
  for (const { inner, outer } of correlation) matches.select.filter(test(sql`${inner.sql} = ${outer}`));
  return matches;
}

/** A group without keys needs no derived table: each of its aggregates can be a sub-select. */
function soleGroup(outer: SqlScope, read: Read, { having }: Grouping): Matches {
  const { rows, filter } = read;
  const group: Grouped = {
    column(expr) {
      if (expr.kind === 'groupKey') throw new Error('The group has no keys.');
      const operands = [filter, expr.where].filter((condition) => condition !== undefined);
      const where: Expr = { kind: 'and', operands, type: BOOLEAN };
      return outer.value({ kind: 'aggregate', name: expr.name, rows, value: expr.value, where, type: expr.type });
    },
  };
  const alias = outer.compilation.alias();
  const scope = groupScope(outer, read, group);
  const select = outer.newSelect({ sql: sql`(select 1 as one)` }, alias);
  if (having) select.filter(scope.condition(having));
  return { select, alias, scope, identity: [] };
}

function groupsOf(
  outer: SqlScope,
  read: Read,
  { keys, having }: Grouping,
  rows: SourceScope,
  correlation?: readonly CorrelationKey[],
): Matches {
  const alias = outer.compilation.alias();
  const groups = new Groups(rows, keys, alias);
  const keyColumns = correlation?.map((key) => ({ ...key, inner: groups.groupedBy(key.inner) }));
  // A limit keeps the database from moving a condition that can raise in among the rules.
  const limit = having && canRaise(outer, having) ? NO_MERGE : undefined;
  // Its aggregates are known only once the items have been written.
  const table = {
    get sql(): Sql {
      return sql`(${groups.toSql(limit)})`;
    },
  };
  const scope = groupScope(outer, read, groups);
  const select = outer.newSelect(table, alias);
  if (having) select.filter(scope.condition(having));
  return { select, alias, scope, identity: groups.keys.flatMap(columnsOf), correlation: keyColumns };
}

function groupScope(outer: SqlScope, { rows }: Read, group: Grouped): SqlScope {
  return outer.with({ groups: new Map(outer.at.groups).set(rows.row, group), select: undefined });
}

/** Two selects: the inner one works out values for each row, and the outer one groups them. */
export class Groups implements Grouped {
  readonly keys: readonly Operand[];
  private readonly inner: Sql;
  private readonly rowValues: Sql[] = [sql`1 as one`];
  private readonly groupBy: Sql[] = [];
  private readonly aggregates: Sql[] = [];
  private readonly known = new Map<Expr, Operand>();

  constructor(
    private readonly rows: SourceScope,
    keys: readonly Expr[],
    private readonly alias: Sql,
  ) {
    this.inner = rows.scope.compilation.alias();
    this.keys = keys.map((key) => this.key(key));
  }

  column(expr: GroupKey | GroupAggregate): Operand {
    const known = this.known.get(expr.kind === 'groupKey' ? expr.key : expr);
    if (known) return known;
    if (expr.kind === 'groupKey')
      throw new Error('A group key is one of the expressions that the rows are grouped by.');
    return this.aggregate(expr);
  }

  toSql(limit?: RowCount): Sql {
    const columns = [...this.groupBy, ...this.aggregates, sql`count(*) as size`];
    const from = derivedTable(this.rows.source.select.toSql(this.rowValues), this.inner);
    return this.rows.scope.render({ columns, from, groupBy: this.groupBy, limit });
  }

  /** Groups the rows by one more column, and gives it as the level above sees it. */
  groupedBy(column: Operand): Operand {
    const name = this.rowValue(column.sql);
    this.groupBy.push(sql`${this.inner}.${name}`);
    return operand(sql`${this.alias}.${name}`, column.type, column.nullable);
  }

  private key(expr: Expr): Operand {
    const { dialect } = this.rows.scope;
    const columns = columnsOf(behindBarrier(this.rows, expr)).map((column) =>
      this.groupedBy({ ...column, sql: dialect.groupKey(this.typed(column)) }),
    );
    const key = tuple(columns, expr.type);
    this.known.set(expr, key);
    return key;
  }

  private aggregate(expr: GroupAggregate): Operand {
    const { dialect } = this.rows.scope;
    const name = sql`a${this.aggregates.length}`;
    const argument = this.argument(expr);
    const type = dialect.resultType(expr.name, [argument], expr.type);
    this.aggregates.push(sql`${dialect.aggregate(expr.name, argument, type)} as ${name}`);
    const column = operand(sql`${this.alias}.${name}`, type, expr.name !== 'count' && expr.name !== 'sum');
    this.known.set(expr, column);
    return column;
  }

  private argument({ value, where }: GroupAggregate): Operand {
    const { scope } = this.rows;
    const counts = !where || scope.withoutJoins().condition(where);
    if (!value && counts === true) return EACH_ROW;
    const each = value && this.typed(behindBarrier(this.rows, value));
    const name = this.rowValue(each ? masked(each, counts).sql : when(counts, sql`1`));
    return operand(sql`${this.inner}.${name}`, each?.type ?? EACH_ROW.type);
  }

  /** As a column, a bare null would become text. */
  private typed(value: Operand): Operand {
    return isNullOperand(value) ? operand(this.rows.scope.dialect.cast(value, value.type), value.type) : value;
  }

  private rowValue(value: Sql): Sql {
    const name = sql`v${this.rowValues.length}`;
    this.rowValues.push(sql`${value} as ${name}`);
    return name;
  }
}
