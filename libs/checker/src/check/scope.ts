import { limitExceeded, type Span, type syntax } from '#language';
import type { Entity } from '../model/model.js';
import type { Expr, GroupKey, Input, Row, RowSet, WindowValue } from '../tree/expr.js';
import type { Budget } from './budget.js';
import type { Catalog } from './catalog.js';
import type { Environment } from './environment.js';
import type { Fragments } from './fragments.js';
import type { Operand } from './typing/operand.js';

/** What every part of one statement shares. */
export interface CheckContext {
  readonly environment: Environment;
  readonly catalog: Catalog;
  readonly budget: Budget;
  readonly fragments: Fragments;
  readonly inputs: Input[];
  readonly dataInputs: DataInput[];
  /** The two ways back into the recursion, so that each kind of expression can have a file of its own. */
  operand(node: syntax.Expression, scope: Scope): Operand;
  condition(node: syntax.Expression, scope: Scope): Expr;
}

/** An argument that stands where a filter or a sort would. */
export interface DataInput {
  readonly name: string;
  readonly kind: 'filter' | 'sort';
  readonly entity: Entity;
  readonly span: Span;
}

/** What names mean at one place in a statement. */
export interface Scope {
  readonly context: CheckContext;
  readonly row: Row;
  /** The row's entity, or the subclass that a fragment narrows it to. */
  readonly entity: Entity;
  /** Relation steps from the statement's own entity. */
  readonly depth: number;
  /** What `@old` stands for, in a condition that may use it. */
  readonly old?: Row;
  /** Where `^` leads. */
  readonly parent?: Scope;
  /** The result holds at most one such row. */
  readonly single?: boolean;
  /** The row of `@node`, where fragments on other entities are passed over. */
  readonly anyEntity?: boolean;
  readonly keys?: SelectionKeys;
  /** Set where a group stands in for its rows. */
  readonly group?: Group;
  /** Set inside a test: the collections that its paths go through, by path. */
  readonly crossings?: Map<string, RowSet>;
  /** Set in the items of a list: the window functions that they use, with their places. */
  readonly windows?: Map<WindowValue, Span>;
  readonly refuseEmpty?: boolean;
  /** One side of an arithmetic operator, and whether that adds it to a date or takes it from one. */
  readonly term?: { readonly node: syntax.Expression; readonly movesDate?: boolean };
  /** In a write: the expression that is a field's whole new value. */
  readonly assigned?: syntax.Expression;
}

export interface SelectionKeys {
  readonly values: ReadonlyMap<string, (use: Span) => Expr>;
  /** They win over fields of the same name. */
  readonly first: boolean;
}

export interface Group {
  readonly rows: Scope;
  readonly keys: Expr[];
  /** By alias and by printed expression. */
  readonly named: Map<string, NamedKey>;
  /** The one collection that a key may go through, by its path. */
  readonly crossings: Map<string, RowSet>;
}

export interface NamedKey {
  readonly node: syntax.Expression;
  readonly value: GroupKey;
}

/** The scope of rows that lie `steps` relations away. */
export function enter(scope: Scope, row: Row, steps: number, span: Span): Scope {
  const { context, refuseEmpty } = scope;
  spendSteps(scope, steps, steps, span);
  return { context, row, entity: row.entity, depth: scope.depth + steps, parent: scope, refuseEmpty };
}

export function spendSteps({ context, depth }: Scope, steps: number, reads: number, span: Span): void {
  const { limits } = context.environment;
  if (depth + steps > limits.depth) throw limitExceeded('depth', limits, span);
  context.budget.spend({ relations: reads }, span);
}
