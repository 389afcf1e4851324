import type { Entity, Expr, GroupAggregate, GroupKey, Read, Relation, Row } from '#checker';
import type { Probe } from '../cache/dependencies.js';
import type { RuleFunction } from '../request/rules.js';
import type { LookupOptions } from '../request/state.js';
import type { Schema } from '../schema/schema.js';
import type { Condition } from '../sql/condition.js';
import type { Dialect } from '../sql/dialect.js';
import type { Operand } from '../sql/operand.js';
import type { Select, TableRef } from '../sql/select.js';
import type { Sql } from '../sql/sql.js';
import type { Compilation } from './compilation.js';
import type { Json } from './output/json.js';

export type Sight = NonNullable<LookupOptions['sight']>;

/** A table in a statement, standing for the rows of an entity. */
export interface Source {
  readonly entity: Entity;
  readonly alias: Sql;
  /** The select that it is part of. */
  readonly select: Select;
  /** Its columns are null where a left join found no row. */
  readonly optional: boolean;
  /** Inside a rule: reached from the rule's own row without leaving its island. */
  readonly onIsland: boolean;
  /** What has been joined to it, so that a path named twice is joined once. */
  readonly joined: Map<string, Source>;
  /** The aliases of those joins that have every row which the caller can read. */
  readonly reusable: Map<Relation, Sql>;
  /** Set where this is a row of a page, as the page's items see it. */
  readonly carrier?: Carrier;
}

export interface Carrier {
  /** A table, to be read under that alias, that holds just the row which the reference leads to. */
  standIn(relation: Relation, alias: Sql): TableRef | undefined;
}

/** The columns of a grouped select, as the level above it sees them. */
export interface Grouped {
  column(expr: GroupKey | GroupAggregate): Operand;
}

/** Rules hold expressions, expressions open tables, and tables apply rules. This closes the circle. */
export interface Translator {
  value(scope: Scope, expr: Expr): Operand;
  condition(scope: Scope, expr: Expr): Condition;
  read(scope: Scope, read: Read): Json;
}

interface Place {
  readonly sight: Sight;
  readonly rows: ReadonlyMap<Row, Source>;
  readonly groups: ReadonlyMap<Row, Grouped>;
  /** The select that can still take joins. Without one, a path becomes a sub-select. */
  readonly select?: Select;
  /** Set inside a rule's condition. */
  readonly rule?: { readonly from?: RuleFunction };
}

/** Where in a statement SQL is being written, and what can be seen from there. */
export class Scope {
  readonly schema: Schema;
  readonly dialect: Dialect;
  readonly probe: Probe;

  constructor(
    readonly compilation: Compilation,
    private readonly translator: Translator,
    readonly place: Place,
  ) {
    this.schema = compilation.setting.schema;
    this.dialect = compilation.setting.dialect;
    this.probe = compilation.probe;
  }

  with(changes: Partial<Place>): Scope {
    return new Scope(this.compilation, this.translator, { ...this.place, ...changes });
  }

  withRow(row: Row, source: Source): Scope {
    return this.with({ rows: new Map(this.place.rows).set(row, source), select: source.select });
  }

  withoutJoins(): Scope {
    return this.with({ select: undefined });
  }

  canJoin(source: Source): boolean {
    return source.select === this.place.select;
  }

  source(row: Row): Source {
    const source = this.place.rows.get(row);
    if (!source) throw new Error(`A row of ${row.entity.name} is used outside its scope.`);
    return source;
  }

  value(expr: Expr): Operand {
    this.compilation.countTerm();
    return this.translator.value(this, expr);
  }

  condition(expr: Expr): Condition {
    this.compilation.countTerm();
    return this.translator.condition(this, expr);
  }

  /** A nested read, as JSON. */
  read(read: Read): Json {
    return this.translator.read(this, read);
  }
}
