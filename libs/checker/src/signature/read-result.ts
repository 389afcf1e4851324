import { concreteClasses } from '../model/hierarchy.js';
import type { Entity } from '../model/model.js';
import type { Expr, Row } from '../tree/expr.js';
import type { ObjectOutput, Output, Read } from '../tree/read.js';
import { canBeAbsent, canBeNull, type Nulls } from './nullability.js';
import { array, literal, object, orNull, scalar, type Shape, type ShapeProperty, union } from './shape.js';
import { fieldShape, readShape } from './values.js';

export interface Known extends Nulls {
  /** The one class that a row is taken to have, in its member of a union. */
  readonly classes?: ReadonlyMap<Row, Entity>;
}

export function readResult(read: Read, outer: Known): Shape {
  const { group, rows } = read;
  const known =
    group?.keys.length && !group.fill ? { ...outer, grouped: new Set([...(outer.grouped ?? []), rows.row]) } : outer;
  const row = outputShape(read.output, known);
  if (read.shape === 'one') return orNull(row, canBeMissing(read, known));
  if (!read.total && !read.cursors) return array(row);
  const cursor = orNull(scalar('string'));
  return object([
    { name: 'items', shape: array(row) },
    ...(read.total ? [{ name: 'total', shape: scalar('integer') }] : []),
    ...(read.cursors ? ['next', 'prev'].map((name) => ({ name, shape: cursor })) : []),
  ]);
}

export function outputShape(output: Output, known: Known): Shape {
  switch (output.kind) {
    case 'object':
      return orNull(objectShape(output, known), output.when !== undefined && canFail(output.when, known));
    case 'read':
      return readResult(output.read, known);
    case 'computed':
      return fieldShape(output.field);
    case 'cursor':
      return scalar('string');
    case 'value':
      return output.serializedBy
        ? scalar('unknown')
        : orNull(valueShape(output.value, known), canBeNull(output.value, known));
  }
}

/** Where subclasses differ in their entries, a union that `@type` tells apart. */
function objectShape({ row, entries }: ObjectOutput, known: Known): Shape {
  const propertiesOf = (kept: ObjectOutput['entries'], inner: Known): ShapeProperty[] =>
    kept.map(({ key, output }) => ({ name: key, shape: outputShape(output, inner), description: describe(output) }));
  if (!entries.some(({ only }) => only)) return object(propertiesOf(entries, known));
  const variants = concreteClasses(row.entity).map((entity) => {
    const kept = entries.filter(({ only }) => only?.includes(entity) ?? true);
    return object(propertiesOf(kept, { ...known, classes: new Map([...(known.classes ?? []), [row, entity]]) }));
  });
  return union(variants);
}

function valueShape(value: Expr, known: Known): Shape {
  if (value.kind === 'groupKey') return valueShape(value.key, known);
  if (value.kind !== 'type') return readShape(value.type);
  const { row, steps } = value.of;
  const exact = steps.length === 0 ? known.classes?.get(row) : undefined;
  const classes = exact ? [exact] : concreteClasses(steps.at(-1)?.target ?? row.entity);
  return union(classes.map(({ name }) => literal(name)));
}

function canBeMissing({ rows, filter, group }: Read, known: Known): boolean {
  if (group) return group.having !== undefined;
  if (!filter) return canBeAbsent(rows);
  // A relation that is a group's key is looked up by that key.
  const isLookUp = !rows.from && filter.kind === 'compare' && filter.right.kind === 'groupKey';
  return !isLookUp || canBeNull(filter.right, known);
}

/** `when` tests that the embeddable or the JSON is not null. */
function canFail(when: Expr, known: Known): boolean {
  if (when.kind !== 'not' || when.operand.kind !== 'compare') return true;
  return canBeNull(when.operand.left, known);
}

function describe(output: Output): string | undefined {
  return output.kind === 'value' && output.value.kind === 'field' ? output.value.fields.at(-1)?.description : undefined;
}
