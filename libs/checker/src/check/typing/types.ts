import type { ValueType } from '../../model/value-type.js';

export const BOOLEAN: ValueType = { kind: 'boolean' };
export const TEXT: ValueType = { kind: 'text' };
export const INTEGER: ValueType = { kind: 'integer' };
export const FLOAT: ValueType = { kind: 'float' };
export const DATE: ValueType = { kind: 'date' };
export const DATETIME: ValueType = { kind: 'datetime' };
export const INTERVAL: ValueType = { kind: 'interval' };
export const JSON_VALUE: ValueType = { kind: 'json' };
/** A fraction from a text, an argument or JSON: exact in arithmetic, and a number to the client. */
export const NUMBER: ValueType = { kind: 'decimal', asNumber: true };

export function arrayOf(item: ValueType): ValueType {
  return { kind: 'array', item };
}

export function isNumeric(type: ValueType): boolean {
  if (type.kind === 'enum') return type.members.some((member) => typeof member === 'number');
  return type.kind === 'integer' || type.kind === 'bigint' || type.kind === 'decimal' || type.kind === 'float';
}

export function isTextual(type: ValueType): boolean {
  return type.kind === 'text' || type.kind === 'uuid' || (type.kind === 'enum' && !isNumeric(type));
}

export function isMoment(type: ValueType): boolean {
  return type.kind === 'date' || type.kind === 'datetime';
}

/** An embeddable is never compared or sorted whole, which would give away its hidden fields. */
export function holdsEmbeddable(type: ValueType): boolean {
  return type.kind === 'embeddable' || (type.kind === 'array' && holdsEmbeddable(type.item));
}

export function areComparable(a: ValueType, b: ValueType): boolean {
  if ((isNumeric(a) && isNumeric(b)) || (isMoment(a) && isMoment(b))) return true;
  if (a.kind === 'text' || b.kind === 'text') return isTextual(a) && isTextual(b);
  switch (a.kind) {
    case 'enum':
      return b.kind === 'enum' && JSON.stringify(a.members) === JSON.stringify(b.members);
    case 'array':
      return b.kind === 'array' && areComparable(a.item, b.item);
    case 'tuple':
      return b.kind === 'tuple' && areAllComparable(a.items, b.items);
    case 'custom':
      return b.kind === 'custom' && areComparable(a.stored, b.stored);
    case 'embeddable':
      return false;
    default:
      return a.kind === b.kind;
  }
}

function areAllComparable(a: readonly ValueType[], b: readonly ValueType[]): boolean {
  return a.length === b.length && a.every((item, index) => areComparable(item, b[index] ?? item));
}

/** The widest of these number types, without a column's bounds. It is a string in JSON if any of them is. */
export function widestNumber(types: readonly ValueType[]): ValueType {
  const has = (kind: ValueType['kind']): boolean => types.some((type) => type.kind === kind);
  if (has('float')) return FLOAT;
  if (!has('decimal') && !has('bigint')) return INTEGER;
  const kind = has('decimal') ? 'decimal' : 'bigint';
  const asString = types.some((type) => (type.kind === 'decimal' || type.kind === 'bigint') && !type.asNumber);
  return asString ? { kind } : { kind, asNumber: true };
}

export function sumType(type: ValueType): ValueType {
  return type.kind === 'decimal' ? { ...type, precision: undefined } : widestNumber([type]);
}
