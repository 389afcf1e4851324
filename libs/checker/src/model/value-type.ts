import type { Field } from './model.js';

/** The type of a field or an expression. Sizes bound what may be written; they never bound a comparison. */
export type ValueType =
  | { readonly kind: 'integer'; readonly min?: number; readonly max?: number }
  | { readonly kind: 'bigint'; readonly asNumber?: boolean; readonly unsigned?: boolean }
  | { readonly kind: 'decimal'; readonly asNumber?: boolean; readonly precision?: number; readonly scale?: number }
  | { readonly kind: 'float'; readonly single?: boolean }
  // `native`: the column has a type that the language lacks, such as `inet`, and this is its text.
  // `padded`: the column fills it up with spaces, which do not count.
  | { readonly kind: 'text'; readonly length?: number; readonly native?: boolean; readonly padded?: boolean }
  | { readonly kind: 'enum'; readonly members: readonly (string | number)[] }
  // `finite`: the column cannot hold "infinity" or "-infinity".
  // `digits`: a datetime in a key keeps that many digits of a second, and not just three, since they tell rows apart.
  | { readonly kind: 'date' | 'datetime'; readonly finite?: boolean; readonly digits?: number }
  | { readonly kind: 'boolean' | 'uuid' | 'time' | 'interval' | 'bytes' | 'json' }
  | ArrayType
  | TupleType
  | EmbeddableType
  | CustomType;

export interface ArrayType {
  readonly kind: 'array';
  readonly item: ValueType;
}

/** A composite key: one item for each column, in key order. */
export interface TupleType {
  readonly kind: 'tuple';
  readonly items: readonly ValueType[];
}

export interface EmbeddableType {
  readonly kind: 'embeddable';
  readonly fields: ReadonlyMap<string, Field>;
}

/** A value that the app's own code converts on its way to and from the database. */
export interface CustomType {
  readonly kind: 'custom';
  readonly stored: ValueType;
  /** Absent in a model that was read from a schema document. */
  readonly codec?: Codec;
}

export interface Codec {
  /** From a client's value to the JSON form of `stored`. Throws where the value does not convert. */
  toStored(value: unknown): unknown;
  /** From the JSON form of `stored` to what a client gets. Absent where only the SQL converts. */
  readonly toClient?: (stored: unknown) => unknown;
  /** Wraps the SQL that reads the column. */
  readonly readSql?: (column: string) => string;
  /** Wraps the SQL of an operand. */
  readonly writeSql?: (operand: string) => string;
}

export type ValueKind = ValueType['kind'];

/** Whether it is a datetime that is neither shown nor compared to just the millisecond, or a key with one. */
export function isPrecise(type: ValueType): boolean {
  return type.kind === 'tuple' ? type.items.some(isPrecise) : type.kind === 'datetime' && type.digits !== undefined;
}

/** The type with its datetimes cut to the millisecond. */
export function withoutDigits(type: ValueType): ValueType {
  if (type.kind === 'tuple') return { ...type, items: type.items.map(withoutDigits) };
  return type.kind === 'datetime' ? { ...type, digits: undefined } : type;
}
