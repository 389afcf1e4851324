import type { Span, syntax } from '#language';
import type { Entity, Member } from '../model/model.js';
import type { ValueType } from '../model/value-type.js';
import type { Expr, Input, Row } from '../tree/expr.js';
import type { ObjectOutput, SortKey } from '../tree/read.js';
import { Budget } from './budget.js';
import { Catalog } from './catalog.js';
import type { Environment } from './environment.js';
import { assertUsable } from './expression/route.js';
import { checkCondition, checkOperand } from './expression/expression.js';
import { Fragments } from './fragments.js';
import { type CheckedQuery, checkQuery, checkTarget, rootScope } from './read/query.js';
import { checkSort } from './read/sort.js';
import type { CheckContext, DataInput, Scope } from './scope.js';
import { checkSelection } from './selection/selection.js';
import { fit, settle } from './typing/fit.js';

/** Turns the syntax of one statement, or one rule, into the checked tree. Its limits count across all calls. */
export class Checker {
  private readonly context: CheckContext;

  constructor(readonly environment: Environment) {
    this.context = {
      environment,
      catalog: new Catalog(environment),
      budget: new Budget(environment.limits),
      fragments: new Fragments(environment.fragments, environment.limits),
      inputs: [],
      dataInputs: [],
      operand: checkOperand,
      condition: checkCondition,
    };
  }

  /** Every entity that was touched, with the names that were read on it. */
  get reads(): ReadonlyMap<Entity, ReadonlySet<string>> {
    return this.context.catalog.reads;
  }

  /** Every use of an argument and, in an operation, of the context. */
  get inputs(): readonly Input[] {
    return this.context.inputs;
  }

  /** The size of what has been checked, with its fragments written out. */
  get nodes(): number {
    return this.context.budget.nodes;
  }

  /** The arguments that stand for a filter or a sort. */
  get dataInputs(): readonly DataInput[] {
    return this.context.dataInputs;
  }

  query(query: syntax.Query): CheckedQuery {
    return checkQuery(query, this.context);
  }

  /** Resolves a name only: it neither checks nor records a read. */
  entity(name: syntax.Name): Entity {
    return this.context.catalog.entity(name);
  }

  /** Resolves a name only: it neither checks nor records a read. */
  member(entity: Entity, name: syntax.Name): Member {
    return this.context.catalog.member(entity, name);
  }

  /** Refuses a read that the caller may not make, and records any other. */
  touch(entity: Entity, member?: Member, span?: Span): void {
    this.context.catalog.touch(entity, member, span);
  }

  /** The same for a member whose stored value is compared, as in a filter. */
  comparable(entity: Entity, member: Member, span?: Span): void {
    this.touch(entity, member, span);
    if (member.kind === 'field') assertUsable(member, span, this);
  }

  scopeOf(row: Row): Scope {
    return rootScope(row, this.context);
  }

  /** `refuseEmpty` refuses a filter argument that holds an object without a condition. */
  condition(node: syntax.Expression, scope: Scope, options: { refuseEmpty?: boolean } = {}): Expr {
    return checkCondition(node, { ...scope, ...options });
  }

  /** A literal or an argument takes the `expected` type; anything else must compare with it. */
  value(node: syntax.Expression, scope: Scope, expected?: ValueType, place?: string): Expr {
    const operand = checkOperand(node, scope);
    return expected ? fit(operand, expected, place, this.context) : settle(operand, this.context);
  }

  target(target: syntax.Target, row: Row): Expr {
    return checkTarget(target, this.scopeOf(row));
  }

  /** `single` says that there is one such row, so that a list under it may continue from a cursor. */
  selection(
    selection: syntax.Selection,
    row: Row,
    options: { single?: boolean } = {},
  ): { output: ObjectOutput; sort: readonly SortKey[] } {
    const scope = { ...this.scopeOf(row), ...options };
    this.touch(row.entity, undefined, selection.span);
    const { output, ranked } = checkSelection([selection], scope);
    return { output, sort: checkSort(undefined, ranked, scope) };
  }
}
