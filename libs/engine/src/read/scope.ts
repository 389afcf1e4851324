import type { Entity, Expr, GroupAggregate, GroupKey, Output, Read, Relation, Row, PooledAggregate } from '#checker';
import type { Tracker } from '../cache/dependencies.js';
import type { RuleFunction } from '../request/rules.js';
import type { LookupOptions } from '../request/state.js';
import type { Schema } from '../schema/schema.js';
import type { Condition } from '../sql/condition.js';
import type { Dialect } from '../sql/dialect.js';
import type { Operand } from '../sql/operand.js';
import { SelectBuilder } from '../sql/select-builder.js';
import type { Join, SelectNode, TableRef } from '../sql/select.js';
import type { Sql } from '../sql/sql.js';
import type { Compilation } from './compilation.js';
import type { JsonSql } from './output/json.js';

export type Visibility = NonNullable<LookupOptions['visibility']>;

/** A table in a statement, standing for the rows of an entity. */
export interface Source {
  readonly entity: Entity;
  readonly alias: Sql;
  /** The select that it is part of. */
  readonly select: SelectBuilder;
  /** Its columns are null where a left join found no row. */
  readonly optional: boolean;
  /** Inside a rule: reached from the rule's own row without leaving its island. */
  readonly onIsland: boolean;
  /** Stands for `@old`: its fields and references are those that the row had before the statement. */
  readonly old?: boolean;
  /** The relation that led to it, after those that led to its owners. Their `filters` options apply. */
  readonly reachedBy: readonly Relation[];
  /** Which rows it can be at most, where that is known. */
  readonly provenance?: Provenance;
  /** Set on the rows of a walk. */
  readonly depth?: WalkDepth;
  /** What has been joined to it, so that a path named twice is joined once. */
  readonly joined: Map<string, Source>;
  /** The aliases of those joins that have every row which the caller can read. */
  readonly reusable: Map<Relation, Sql>;
  /** Set on a row of a page, for the expressions of the page's items. */
  readonly projection?: Projection;
}

/** A filter on a whole entity, a select of keys, or a relation from rows that have a provenance in turn. */
export type Provenance =
  | RootProvenance
  | { readonly entity: Entity; readonly keys: () => Sql; readonly among?: Provenance }
  | { readonly from: Provenance; readonly relation: Relation };

export interface RootProvenance {
  readonly row: Row;
  readonly filter?: Expr;
  readonly rule?: RuleScope;
  /** They meet the caller's read rules too. */
  readonly isReadable: boolean;
}

export interface WalkDepth {
  /** Its name is the statement's only one of its kind, so it needs no alias, in the select or above a page of it. */
  readonly column: Sql;
  /** Whether it is among the columns of the source's own table. */
  readonly isInRow: boolean;
  /** Without this, the column may not hold the depth. */
  isUsed: boolean;
}

export interface Projection {
  /** A derived table, to be read under that alias, with just the row that the reference leads to. */
  tableFor(relation: Relation, alias: Sql): TableRef | undefined;
}

/** The columns of a grouped select, as the level above it sees them. */
export interface Grouped {
  column(expr: GroupKey | GroupAggregate): Operand;
  pooled(expr: PooledAggregate): Operand;
}

/** The entry points of the recursion: rules hold expressions, expressions open tables, and tables apply rules. */
export interface Compilers {
  value(scope: SqlScope, expr: Expr): Operand;
  condition(scope: SqlScope, expr: Expr): Condition;
  read(scope: SqlScope, read: Read): JsonSql;
}

interface ScopeState {
  readonly visibility: Visibility;
  readonly rows: ReadonlyMap<Row, Source>;
  readonly groups: ReadonlyMap<Row, Grouped>;
  /** In the items of a list: the columns that hold its window functions. */
  readonly windows?: ReadonlyMap<Expr, Operand>;
  /** The select that can still take joins. Without one, a path becomes a sub-select. */
  readonly select?: SelectBuilder;
  /** The item of the nearest list, and the joins that it adds to that list's page. */
  readonly page?: { readonly item: Output; readonly joins: Join[] };
  /** Set inside an aggregate or an `exists`: the tables of those around it that range over a whole entity. */
  readonly scans?: readonly TableRef[];
  /** Set inside a rule's condition. */
  readonly rule?: RuleScope;
}

interface RuleScope {
  readonly from?: RuleFunction;
  /** With this it does not see new links, and collects those that it met. */
  readonly hiddenLinks?: Set<Relation>;
  /** The rule, after those that led to it with `can`. */
  readonly trail?: readonly string[];
}

/** The position in a statement that SQL is being written for, and the rows that are in scope there. */
export class SqlScope {
  readonly schema: Schema;
  readonly dialect: Dialect;
  readonly tracker: Tracker;

  constructor(
    readonly compilation: Compilation,
    private readonly compilers: Compilers,
    readonly at: ScopeState,
  ) {
    this.schema = compilation.context.schema;
    this.dialect = compilation.context.dialect;
    this.tracker = compilation.tracker;
  }

  with(changes: Partial<ScopeState>): SqlScope {
    return new SqlScope(this.compilation, this.compilers, { ...this.at, ...changes });
  }

  withRow(row: Row, source: Source): SqlScope {
    return this.with({ rows: new Map(this.at.rows).set(row, source), select: source.select });
  }

  withoutJoins(): SqlScope {
    return this.with({ select: undefined });
  }

  newSelect(table: TableRef, alias: Sql): SelectBuilder {
    return new SelectBuilder(this.compilation, { table, alias });
  }

  render(select: SelectNode): Sql {
    return this.compilation.render(select);
  }

  canJoin(source: Source): boolean {
    return source.select === this.at.select;
  }

  source(row: Row): Source {
    const source = this.at.rows.get(row);
    if (!source) throw new Error(`A row of ${row.entity.name} is used outside its scope.`);
    return source;
  }

  group(row: Row): Grouped {
    const group = this.at.groups.get(row);
    if (!group) throw new Error(`A group of ${row.entity.name} is used outside its scope.`);
    return group;
  }

  value(expr: Expr): Operand {
    this.compilation.countTerm();
    return this.compilers.value(this, expr);
  }

  condition(expr: Expr): Condition {
    this.compilation.countTerm();
    return this.compilers.condition(this, expr);
  }

  /** A nested read, as JSON. */
  read(read: Read): JsonSql {
    return this.compilers.read(this, read);
  }
}
