import type { ValueType } from '../../model/value-type.js';
import { hasValue, parseDecimal } from '../../values/decimal.js';
import { ExactNumber } from '../../values/exact-number.js';
import { arrayOf, BOOLEAN, DATETIME, INTEGER, isNumeric, JSON_VALUE, NUMBER, TEXT, widestNumber } from './types.js';

/** The digits that a JSON number, and a 64-bit integer, always hold. */
const DOUBLE_DIGITS = 15;
const BIGINT_DIGITS = 18;

/** The type that a value has where nothing gives it one. Null has none. */
export function inferType(value: unknown): ValueType | undefined {
  if (value === null || value === undefined) return undefined;
  if (typeof value === 'string') return TEXT;
  if (typeof value === 'boolean') return BOOLEAN;
  if (value instanceof Date) return DATETIME;
  if (Array.isArray(value)) return inferListType(value);
  return inferNumberType(value) ?? JSON_VALUE;
}

/** The narrowest type that keeps every digit of a number or a numeric string. */
export function inferNumberType(value: unknown): ValueType | undefined {
  if (typeof value === 'number') return Number.isSafeInteger(value) ? INTEGER : NUMBER;
  const text = value instanceof ExactNumber ? value.text : typeof value === 'bigint' ? String(value) : value;
  const decimal = typeof text === 'string' ? parseDecimal(text) : undefined;
  if (!decimal) return value instanceof ExactNumber ? NUMBER : undefined;
  const { whole, fraction } = decimal;
  if (fraction === '' && Number.isSafeInteger(Number(whole))) return INTEGER;
  if (fraction === '' && whole.length <= BIGINT_DIGITS) return { kind: 'bigint' };
  const fits = whole.length <= DOUBLE_DIGITS || hasValue(fraction);
  return fits ? NUMBER : { kind: 'decimal' };
}

function inferListType(items: readonly unknown[]): ValueType {
  const types = items.flatMap((item) => (Array.isArray(item) ? JSON_VALUE : (inferType(item) ?? [])));
  const [first = TEXT] = types;
  if (isNumeric(first) && types.every(isNumeric)) return arrayOf(widestNumber(types));
  return first !== JSON_VALUE && types.every((type) => type === first) ? arrayOf(first) : JSON_VALUE;
}
