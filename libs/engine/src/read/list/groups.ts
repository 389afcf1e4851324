import type { Expr, GroupAggregate, GroupKey } from '#checker';
import { when } from '../../sql/condition.js';
import { columnsOf, isNullOperand, operand, tuple, type Operand } from '../../sql/operand.js';
import { join, sql, type Sql } from '../../sql/sql.js';
import { masked } from '../door/references.js';
import type { Opened } from '../door/rows.js';
import { EACH_ROW } from '../expression/collections.js';
import { guardedValue } from '../expression/risk.js';
import type { Grouped } from '../scope.js';

/** Two selects: the inner one works out values for each row, and the outer one groups them. */
export class Groups implements Grouped {
  readonly keys: readonly Operand[];
  private readonly inner: Sql;
  private readonly rowValues: Sql[] = [sql`1 as one`];
  private readonly groupBy: Sql[] = [];
  private readonly aggregates: Sql[] = [];
  private readonly known = new Map<Expr, Operand>();

  constructor(
    private readonly rows: Opened,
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

  toSql(): Sql {
    const columns = [...this.groupBy, ...this.aggregates, sql`count(*) as size`];
    const groupBy = this.groupBy.length === 0 ? sql`` : sql` group by ${join(this.groupBy)}`;
    return sql`select ${join(columns)} from (${this.rows.source.select.toSql(this.rowValues)}) ${this.inner}${groupBy}`;
  }

  /** Groups the rows by one more column, and gives it as the level above sees it. */
  groupedBy(column: Operand): Operand {
    const name = this.rowValue(column.sql);
    this.groupBy.push(sql`${this.inner}.${name}`);
    return operand(sql`${this.alias}.${name}`, column.type, column.nullable);
  }

  private key(expr: Expr): Operand {
    const { dialect } = this.rows.scope;
    const columns = columnsOf(guardedValue(this.rows, expr)).map((column) =>
      this.groupedBy({ ...column, sql: dialect.shown(this.typed(column)) }),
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
    const each = value && this.typed(guardedValue(this.rows, value));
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
