import type { Expr, GroupAggregate, Grouping, GroupKey, PooledAggregate, Read } from '#checker';
import { when } from '../../sql/condition.js';
import { columnsOf, operand, tuple, type Operand } from '../../sql/operand.js';
import { derivedTable, type RowCount } from '../../sql/select.js';
import { NULL, sql, type Sql } from '../../sql/sql.js';
import { aggregated, aggregateOver, EACH_ROW, measuredValue } from '../expression/aggregate.js';
import { compare } from '../expression/condition.js';
import { applyFilter } from '../expression/security-barrier.js';
import type { Grouped, SqlScope } from '../scope.js';
import { masked } from '../sources/references.js';
import { joinRows, openRows, type SourceScope } from '../sources/rows.js';
import { periodsOf } from './fill.js';
import { groupKeysOf, typedNull } from './group-keys.js';

/** Two selects: the inner one works out values for each row, and the outer one groups them. */
export class Groups implements Grouped {
  readonly keys: readonly Operand[];
  private readonly grouping: Grouping;
  private readonly inner: Sql;
  private readonly rowValues: Sql[] = [sql`1 as one`];
  private readonly groupBy: Sql[] = [];
  private readonly aggregates: Sql[] = [];
  private readonly known = new Map<Expr, Operand>();

  constructor(
    private readonly outer: SqlScope,
    private readonly read: Read,
    private readonly rows: SourceScope,
    private readonly alias: Sql,
  ) {
    this.grouping = read.group as Grouping;
    this.inner = rows.scope.compilation.alias();
    this.keys = groupKeysOf(outer, read, rows).map((value, index) => {
      const expr = this.grouping.keys[index] as Expr;
      const key = tuple(
        columnsOf(value).map((column) => this.groupedBy(column)),
        expr.type,
      );
      this.known.set(expr, key);
      return key;
    });
  }

  column(expr: GroupKey | GroupAggregate): Operand {
    const known = this.known.get(expr.kind === 'groupKey' ? expr.key : expr);
    if (known) return known;
    if (expr.kind === 'groupKey')
      throw new Error('A group key is one of the expressions that the rows are grouped by.');
    return this.aggregate(expr);
  }

  pooled(expr: PooledAggregate): Operand {
    return pooledAggregate(this.outer, this.read, this.keys, expr);
  }

  toSql(limit?: RowCount): Sql {
    const columns = [...this.groupBy, ...this.aggregates, sql`count(*) as size`];
    const from = derivedTable(this.withPeriods(this.rows.source.select.toSql(this.rowValues)), this.inner);
    return this.rows.scope.render({ columns, from, groupBy: this.groupBy, limit });
  }

  /** Groups the rows by one more column, and gives it as the level above sees it. */
  groupedBy(column: Operand): Operand {
    const name = this.rowValue(column.sql);
    this.groupBy.push(sql`${this.inner}.${name}`);
    return operand(sql`${this.alias}.${name}`, column.type, column.nullable);
  }

  /** Each period is one more row, which has only the columns that are grouped by, and so adds to no aggregate. */
  private withPeriods(rows: Sql): Sql {
    const { fill } = this.grouping;
    if (!fill) return rows;
    const { select, keys } = periodsOf(this.outer, this.read, fill);
    const columns = this.rowValues.map((_, index) => keys[index - 1] ?? NULL);
    return this.outer.compilation.union([rows, select.toSql(columns)], 'union all');
  }

  private aggregate(expr: GroupAggregate): Operand {
    const name = sql`a${this.aggregates.length}`;
    const value = aggregated(this.rows.scope, expr, this.argument(expr));
    this.aggregates.push(sql`${value.sql} as ${name}`);
    const column = { ...value, sql: sql`${this.alias}.${name}` };
    this.known.set(expr, column);
    return column;
  }

  private argument(expr: GroupAggregate): Operand {
    const { scope } = this.rows;
    const { value, where } = expr;
    const counts = !where || scope.withoutJoins().condition(where);
    if (!value && counts === true)
      return this.grouping.fill ? operand(sql`${this.inner}.one`, EACH_ROW.type) : EACH_ROW;
    const each = value && typedNull(scope, measuredValue(this.rows, expr, value));
    const name = this.rowValue(each ? masked(each, counts).sql : when(counts, sql`1`));
    return operand(sql`${this.inner}.${name}`, each?.type ?? EACH_ROW.type);
  }

  private rowValue(value: Sql): Sql {
    const name = sql`v${this.rowValues.length}`;
    this.rowValues.push(sql`${value} as ${name}`);
    return name;
  }
}

/** A sub-select that finds the rows of the group with those `keys` again, and joins their collections. */
export function pooledAggregate(outer: SqlScope, read: Read, keys: readonly Operand[], expr: PooledAggregate): Operand {
  const owners = openRows(outer, read.rows, read.filter);
  applyFilter(owners, read.filter);
  for (const [index, key] of groupKeysOf(outer, read, owners).entries())
    owners.source.select.filter(compare(owners.scope, '==', key, keys[index] as Operand));
  return aggregateOver(joinRows(owners, expr.rows), expr);
}
