import {
  concreteClasses,
  type Entity,
  type Expr,
  isWalk,
  type Relation,
  type Row,
  rowUsedBy,
  someExpr,
  type ValueType,
} from '#checker';
import { inputsOf } from '../../cache/dependencies.js';
import type { Column } from '../../schema/schema.js';
import type { Getter } from '../compilation.js';
import { getterOf, isBoundValue } from '../expression/bound-value.js';
import type { RootProvenance, SqlScope } from '../scope.js';

/** A condition on a row: `steps` lead from it to a row whose `column` has a given value. */
export interface Anchor {
  readonly steps: readonly Relation[];
  readonly column: Column;
  /** Gives the value, or a list of them. */
  readonly get: Getter;
  /** A guess at how many rows meet it. Only the order matters. */
  readonly breadth: number;
}

/** Each row of a set meets at least one of these. */
export type Cover = readonly Anchor[];

const MAX_ANCHORS = 4;
const BREADTH = { key: 0, field: 3, enum: 6, step: 1, literal: 6 };

/** The types whose values can be matched outside the database. */
const COMPARABLE: readonly string[] = ['integer', 'bigint', 'uuid', 'text', 'enum'];

export function isComparable({ type, formula, table }: Column): boolean {
  return hasComparableValues(type) && !formula && (!table || table === table.root);
}

function hasComparableValues(type: ValueType): boolean {
  return COMPARABLE.includes(type.kind) && !(type.kind === 'text' && type.native);
}

/** The narrowest that the set's filter and read rules give. */
export function coverOf(scope: SqlScope, { row, filter, rule, isReadable }: RootProvenance): Cover | undefined {
  return narrowest([
    filter && inCondition(scope.with({ rule }), filter, row),
    isReadable ? inReadRules(scope, row.entity) : undefined,
  ]);
}

function inReadRules(scope: SqlScope, entity: Entity): Cover | undefined {
  const { callerPolicy, context } = scope.compilation;
  const { parent } = entity;
  const ofOwner = parent?.inverse && beyond([parent], inReadRules(scope, parent.target));
  // The rows of several classes may each meet other rules.
  const [only, other] = concreteClasses(entity);
  if (!only || other) return ofOwner;
  const own = callerPolicy.ofClass(only, 'read').map((resolved) => {
    if (typeof resolved === 'boolean') return undefined;
    const { text, from } = resolved;
    const inputs = inputsOf(scope.tracker, from);
    const { expr, row } = context.ruleChecker.check(text, only, { hasOld: false, inputs });
    return inCondition(scope.with({ rule: { from } }), expr, row);
  });
  return narrowest([...own, ofOwner]);
}

function inCondition(scope: SqlScope, condition: Expr, row: Row): Cover | undefined {
  // Such as `$isAdmin`, which is settled while compiling.
  const readsRows = someExpr(condition, (part) => 'rows' in part || rowUsedBy(part) !== undefined);
  if (!readsRows) return scope.condition(condition) === false ? [] : undefined;
  switch (condition.kind) {
    case 'and':
      return narrowest(condition.operands.map((term) => inCondition(scope, term, row)));
    case 'or': {
      const covers = condition.operands.map((term) => inCondition(scope, term, row));
      const anchors = covers.flatMap((cover) => cover ?? []);
      return covers.includes(undefined) || anchors.length > MAX_ANCHORS ? undefined : anchors;
    }
    case 'compare': {
      const { operator, left, right } = condition;
      if (operator !== '==') return undefined;
      return equality(scope, left, right, row) ?? equality(scope, right, left, row);
    }
    case 'in':
      return equality(scope, condition.operand, condition.list, row);
    case 'exists': {
      const { rows, where } = condition;
      return where && rows.from === row ? beyond(rows.steps, inCondition(scope, where, rows.row)) : undefined;
    }
    default:
      return undefined;
  }
}

function equality(scope: SqlScope, stored: Expr, given: Expr, row: Row): Cover | undefined {
  if (!isBoundValue(given) || (stored.kind !== 'id' && stored.kind !== 'field')) return undefined;
  const found = stored.of.row === row ? columnOf(scope, stored) : undefined;
  const type = given.type.kind === 'array' ? given.type.item : given.type;
  if (!found || !isComparable(found.column) || !hasComparableValues(type)) return undefined;
  const { column, kind } = found;
  const breadth = BREADTH[kind] + (given.kind === 'constant' && kind !== 'key' ? BREADTH.literal : 0);
  return beyond(stored.of.steps, [{ steps: [], column, get: getterOf(scope, given), breadth }]);
}

type Stored = Extract<Expr, { readonly of: unknown }>;

function columnOf({ schema }: SqlScope, stored: Stored): { column: Column; kind: keyof typeof BREADTH } | undefined {
  if (stored.kind !== 'field') {
    const [column, second] = schema.table(stored.of.steps.at(-1)?.target ?? stored.of.row.entity).key;
    return column && !second ? { column, kind: 'key' } : undefined;
  }
  const [field, inner] = stored.fields;
  const { storage, property } = schema.field(field);
  // The database changes these by itself, so a flush does not show it.
  if (inner || storage.kind !== 'column' || property?.version || property?.generated) return undefined;
  return { column: storage.column, kind: field.primary ? 'key' : field.type.kind === 'enum' ? 'enum' : 'field' };
}

function beyond(steps: readonly Relation[], cover: Cover | undefined): Cover | undefined {
  if (steps.some(isWalk)) return undefined;
  const added = steps.length * BREADTH.step;
  return cover?.map((anchor) => ({ ...anchor, steps: [...steps, ...anchor.steps], breadth: anchor.breadth + added }));
}

function narrowest(covers: readonly (Cover | undefined)[]): Cover | undefined {
  const breadthOf = (cover: Cover): number => Math.max(-1, ...cover.map(({ breadth }) => breadth));
  return covers.filter((cover) => cover !== undefined).sort((a, b) => breadthOf(a) - breadthOf(b))[0];
}
