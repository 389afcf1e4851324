import type { Entity } from '../model/model.js';

/** The type of a piece of JSON, in no notation. The command prints it as TypeScript, and the schema route as JSON Schema. */
export type Shape =
  | { readonly kind: 'scalar'; readonly name: Scalar }
  | { readonly kind: 'literal'; readonly value: string | number }
  | { readonly kind: 'nullable'; readonly of: Shape }
  | { readonly kind: 'array'; readonly item: Shape; readonly readonly?: boolean; readonly mayHoldNull?: boolean }
  | { readonly kind: 'tuple'; readonly items: readonly Shape[]; readonly readonly?: boolean }
  // `open`: it may have other keys too.
  | { readonly kind: 'object'; readonly properties: readonly ShapeProperty[]; readonly open?: boolean }
  | { readonly kind: 'union' | 'intersection'; readonly members: readonly Shape[] }
  | NamedShape;

/** These are given by name, since they can contain themselves. */
export type NamedShape =
  | { readonly kind: 'row'; readonly entity: Entity; readonly mode: 'create' | 'patch' }
  | { readonly kind: 'filter' | 'sortKey'; readonly entity: Entity };

/** A client may hold a `datetimeInput` as a `Date` and a `bigintInput` as a `bigint`, and sends both as strings. */
export type Scalar = 'unknown' | 'string' | 'number' | 'integer' | 'boolean' | 'datetimeInput' | 'bigintInput';

export interface ShapeProperty {
  readonly name: string;
  readonly shape: Shape;
  readonly optional?: boolean;
  /** A stored JSON document may lack the key. Like `mayHoldNull`, only an exact schema says so. */
  readonly mayBeAbsent?: boolean;
  readonly description?: string;
}

export function scalar(name: Scalar): Shape {
  return { kind: 'scalar', name };
}

export function literal(value: string | number): Shape {
  return { kind: 'literal', value };
}

export function orNull(shape: Shape, nullable = true): Shape {
  return nullable && shape.kind !== 'nullable' ? { kind: 'nullable', of: shape } : shape;
}

export function notNull(shape: Shape): Shape {
  return shape.kind === 'nullable' ? shape.of : shape;
}

export function array(item: Shape): Shape {
  return { kind: 'array', item };
}

export function readonlyArray(item: Shape): Shape {
  return { kind: 'array', item, readonly: true };
}

export function oneOrMany(item: Shape): Shape {
  return union([item, readonlyArray(item)]);
}

export function object(properties: readonly ShapeProperty[]): Shape {
  return { kind: 'object', properties };
}

export function openObject(properties: readonly ShapeProperty[]): Shape {
  return { kind: 'object', properties, open: true };
}

export function union(members: readonly Shape[]): Shape {
  return { kind: 'union', members };
}

export function intersection(members: readonly Shape[]): Shape {
  return { kind: 'intersection', members };
}
