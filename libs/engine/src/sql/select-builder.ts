import { and, type Condition } from './condition.js';
import type { AliasedTable, Join, SelectNode, TableRef } from './select.js';
import type { Sql } from './sql.js';

/** The clauses of one use of a builder. Its `where` is added to the builder's own conditions. */
export type SelectClauses = Omit<SelectNode, 'columns' | 'from' | 'joins'>;

/** Collects the tables and conditions of a select, which grow as its expressions are compiled. */
export class SelectBuilder {
  private readonly joins: Join[] = [];
  /** Join conditions and row policies. */
  private readonly reachable: Condition[] = [];
  private readonly filters: Condition[] = [];
  private hidesRows = false;

  constructor(
    private readonly renderer: { render(select: SelectNode): Sql },
    private readonly from: AliasedTable,
  ) {}

  /** Its join condition goes to `joinOn`, since it may name tables that are added later. */
  innerJoin(table: TableRef, alias: Sql): void {
    this.joins.push({ type: 'inner', table, alias, on: true });
  }

  leftJoin(table: TableRef, alias: Sql, on: Condition): void {
    this.joins.push({ type: 'left', table, alias, on });
  }

  /** Keeps the rows that a relation leads to. */
  joinOn(condition: Condition): void {
    this.reachable.push(condition);
  }

  /** Keeps the rows that rules and ORM filters let the caller see. */
  restrict(condition: Condition): void {
    this.reachable.push(condition);
    this.hidesRows ||= condition !== true;
  }

  /** Keeps the rows that the client asked for. */
  filter(condition: Condition): void {
    this.filters.push(condition);
  }

  /** What must hold before an expression that is not leakproof is evaluated. True where no row is hidden. */
  get barrier(): Condition {
    return this.hidesRows ? and(this.reachable) : true;
  }

  toSql(columns: readonly Sql[], clauses: SelectClauses = {}): Sql {
    const where = and([...this.reachable, ...this.filters, clauses.where ?? true]);
    return this.renderer.render({ ...clauses, columns, from: this.from, joins: this.joins, where });
  }
}
