import { raw, type EntityMetadata } from '@mikro-orm/core';
import { JoinType, type SqlEntityManager } from '@mikro-orm/sql';
import { and, sqlOf, type Condition } from './condition.js';
import { join, trusted, type Sql } from './sql.js';

/** What stands after `from` or `join`. With `meta`, it is that entity's own table. */
export interface TableRef {
  readonly sql: Sql;
  readonly meta?: EntityMetadata;
}

interface Join {
  readonly type: JoinType;
  readonly table: TableRef;
  readonly alias: Sql;
  readonly on: Condition;
}

// eslint-disable-next-line no-control-regex -- a hole is marked by a character that no name can hold
const HOLE = /["`]?\x01(\d+)\x01["`]?/g;

/** One `select` under construction. Joins may be added for as long as its clauses are being written. */
export class Select {
  private readonly joins: Join[] = [];
  private readonly policies: Condition[] = [];
  private readonly filters: Condition[] = [];
  private hides = false;

  constructor(
    private readonly tracker: { readonly em: SqlEntityManager },
    private readonly table: TableRef,
    private readonly alias: Sql,
  ) {}

  /** Adds a table whose rows `reach` ties to the others. */
  include(table: TableRef, alias: Sql): void {
    this.joins.push({ type: JoinType.innerJoin, table, alias, on: true });
  }

  leftJoin(table: TableRef, alias: Sql, on: Condition): void {
    this.joins.push({ type: JoinType.leftJoin, table, alias, on });
  }

  /** Keeps the rows that a relation leads to. */
  reach(condition: Condition): void {
    this.policies.push(condition);
  }

  /** Keeps the rows that rules and filters let the caller see. */
  restrict(condition: Condition): void {
    this.policies.push(condition);
    this.hides ||= condition !== true;
  }

  filter(condition: Condition): void {
    this.filters.push(condition);
  }

  /** What must hold before an expression that can raise is evaluated. True where nothing is hidden. */
  get barrier(): Condition {
    return this.hides ? and(this.policies) : true;
  }

  /** `extra` narrows this one rendering. */
  toSql(columns: readonly Sql[], extra: Condition = true): Sql {
    // MikroORM pastes values over each `?` that it meets, so our fragments go through it as holes, filled afterwards.
    const holes: Sql[] = [];
    const hole = (fragment: Sql): string => `\x01${holes.push(fragment) - 1}\x01`;
    const from = this.table.meta?.class ?? hole(this.table.sql);
    const builder = this.tracker.em.createQueryBuilder<object, string>(from as never, this.alias);
    builder.select(raw(hole(join(columns))));
    for (const { type, table, alias, on } of this.joins) {
      builder.join(raw('??', [hole(table.sql)]), alias, { [raw(hole(sqlOf(on)))]: [] }, type);
    }
    const where = and([...this.policies, ...this.filters, extra]);
    if (where !== true) builder.where(hole(sqlOf(where)));
    // The builder's only values are the discriminators that it takes from the model.
    return trusted(builder.getFormattedQuery().replace(HOLE, (_, index: string) => holes[Number(index)] as Sql));
  }
}
