import { concreteClasses, type Entity, type Expr, isWalk, type Relation, type Row, type ValueType } from '#checker';
import { inputsOf } from '../../cache/dependencies.js';
import type { Column } from '../../schema/schema.js';
import type { Getter } from '../compilation.js';
import { getterOf, isBoundValue } from '../expression/bound-value.js';
import type { RootProvenance, SqlScope } from '../scope.js';

/** A condition that each row of a set meets: `steps` lead from it to a row whose `column` has a given value. */
export interface Anchor {
  readonly steps: readonly Relation[];
  readonly column: Column;
  /** Gives the value, or a list of them. */
  readonly get: Getter;
  /** A guess at how many rows meet it. Only the order matters. */
  readonly breadth: number;
}

const BREADTH = { key: 0, field: 3, enum: 6, step: 1, literal: 6 };

/** The types whose values can be matched outside the database. */
const COMPARABLE: readonly string[] = ['integer', 'bigint', 'uuid', 'text', 'enum'];

export function isComparable({ type, formula, table }: Column): boolean {
  return hasComparableValues(type) && !formula && (!table || table === table.root);
}

function hasComparableValues(type: ValueType): boolean {
  return COMPARABLE.includes(type.kind) && !(type.kind === 'text' && type.native);
}

/** The narrowest of those in the set's filter and read rules. */
export function anchorOf(scope: SqlScope, { row, filter, rule, isReadable }: RootProvenance): Anchor | undefined {
  const anchors = [
    ...(filter ? inCondition(scope.with({ rule }), filter, row) : []),
    ...(isReadable ? inReadRules(scope, row.entity) : []),
  ];
  return anchors.filter(({ column }) => isComparable(column)).sort((a, b) => a.breadth - b.breadth)[0];
}

function inReadRules(scope: SqlScope, entity: Entity): Anchor[] {
  const { callerPolicy, context } = scope.compilation;
  const { parent } = entity;
  const ofOwner = parent?.inverse ? beyond([parent], inReadRules(scope, parent.target)) : [];
  // The rows of several classes may each meet other rules.
  const [only, other] = concreteClasses(entity);
  if (!only || other) return ofOwner;
  const own = callerPolicy.ofClass(only, 'read').flatMap((resolved) => {
    if (typeof resolved === 'boolean') return [];
    const { text, from } = resolved;
    const { expr, row } = context.ruleChecker.check(text, only, {
      hasOld: false,
      inputs: inputsOf(scope.tracker, from),
    });
    return inCondition(scope.with({ rule: { from } }), expr, row);
  });
  return [...own, ...ofOwner];
}

function inCondition(scope: SqlScope, condition: Expr, row: Row): Anchor[] {
  switch (condition.kind) {
    case 'and':
      return condition.operands.flatMap((term) => inCondition(scope, term, row));
    case 'compare': {
      const { operator, left, right } = condition;
      return operator === '==' ? [...equality(scope, left, right, row), ...equality(scope, right, left, row)] : [];
    }
    case 'in':
      return equality(scope, condition.operand, condition.list, row);
    case 'exists': {
      const { rows, where } = condition;
      return where && rows.from === row ? beyond(rows.steps, inCondition(scope, where, rows.row)) : [];
    }
    default:
      return [];
  }
}

function equality(scope: SqlScope, stored: Expr, given: Expr, row: Row): Anchor[] {
  if (!isBoundValue(given) || (stored.kind !== 'id' && stored.kind !== 'field') || stored.of.row !== row) return [];
  if (!hasComparableValues(given.type.kind === 'array' ? given.type.item : given.type)) return [];
  const { steps } = stored.of;
  const get = getterOf(scope, given);
  if (stored.kind !== 'field') {
    const [column, second] = scope.schema.table(steps.at(-1)?.target ?? row.entity).key;
    return column && !second ? beyond(steps, [{ steps: [], column, get, breadth: BREADTH.key }]) : [];
  }
  const [field, inner] = stored.fields;
  const { storage, property } = scope.schema.field(field);
  // The database changes these by itself, so a flush does not show it.
  if (inner || storage.kind !== 'column' || property?.version || property?.generated) return [];
  const kind = field.primary ? 'key' : field.type.kind === 'enum' ? 'enum' : 'field';
  const breadth = BREADTH[kind] + (given.kind === 'constant' && !field.primary ? BREADTH.literal : 0);
  return beyond(steps, [{ steps: [], column: storage.column, get, breadth }]);
}

function beyond(steps: readonly Relation[], anchors: readonly Anchor[]): Anchor[] {
  if (steps.some(isWalk)) return [];
  const added = steps.length * BREADTH.step;
  return anchors.map((anchor) => ({ ...anchor, steps: [...steps, ...anchor.steps], breadth: anchor.breadth + added }));
}
