import type { ValueType } from '../model/value-type.js';
import { type Decimal, hasValue, NUMERIC, parseDecimal, printDecimal, withScale } from './decimal.js';
import { mismatch } from './describe-type.js';
import { ExactNumber } from './exact-number.js';
import { Fault, type ValueMode } from './fault.js';

type Of<Kind> = Extract<ValueType, { kind: Kind }>;
type ExactType = Of<'integer' | 'bigint' | 'decimal'>;

const INT32 = 2 ** 31;
const INT64 = 2n ** 63n;

export function readExact(type: ExactType, input: unknown, mode: ValueMode): string | number | Fault {
  if (mode === 'operand' && Number.isSafeInteger(input)) return String(input);
  const decimal = digitsOf(type, input);
  if (decimal instanceof Fault) return decimal;
  if (mode === 'operand') return printDecimal(decimal);
  return type.kind === 'decimal' ? storeDecimal(type, decimal) : storeWhole(type, decimal);
}

export function readFloat(type: Of<'float'>, input: unknown, mode: ValueMode): number | Fault {
  const text = numberText(input);
  if (text === undefined) return mismatch(type);
  const value = Number(text);
  if (mode === 'operand') return Math.max(-Number.MAX_VALUE, Math.min(value, Number.MAX_VALUE));
  const held = type.single ? Math.fround(value) : value;
  if (!Number.isFinite(held)) return new Fault('is too large');
  return held === 0 && value !== 0 ? new Fault('is too close to zero') : value;
}

/** The text of anything that is a finite number, or spells one. */
function numberText(input: unknown): string | undefined {
  if (typeof input === 'number') return Number.isFinite(input) ? String(input) : undefined;
  if (typeof input === 'bigint') return String(input);
  const text = input instanceof ExactNumber ? input.text : input;
  return typeof text === 'string' && NUMERIC.test(text) ? text : undefined;
}

function digitsOf(type: ExactType, input: unknown): Decimal | Fault {
  const text = numberText(input);
  if (text === undefined) return mismatch(type);
  if (type.kind !== 'integer' && typeof input === 'number' && Math.abs(input) > Number.MAX_SAFE_INTEGER) {
    return new Fault('must be sent as a string, since a JSON number this large has lost digits');
  }
  return parseDecimal(text) ?? new Fault('has too many digits');
}

function storeWhole(type: Of<'integer' | 'bigint'>, decimal: Decimal): string | number | Fault {
  if (hasValue(decimal.fraction)) return new Fault('must be a whole number');
  const [min, max] = rangeOf(type);
  const text = printDecimal({ ...decimal, fraction: '' });
  const value = text.length < 16 || text.length > 21 ? Number(text) : BigInt(text);
  if (value < min || value > max) return new Fault(`must be between ${min} and ${max}`);
  return type.kind === 'integer' || type.asNumber ? Number(text) : text;
}

function rangeOf(type: Of<'integer' | 'bigint'>): readonly [min: number | bigint, max: number | bigint] {
  if (type.kind === 'integer') return [type.min ?? -INT32, type.max ?? INT32 - 1];
  if (type.asNumber) return [type.unsigned ? 0 : Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER];
  return type.unsigned ? [0, 2n * INT64 - 1n] : [-INT64, INT64 - 1n];
}

function storeDecimal(type: Of<'decimal'>, decimal: Decimal): string | number | Fault {
  const rounded = type.scale === undefined ? decimal : withScale(decimal, type.scale);
  const room = type.precision === undefined ? Infinity : type.precision - (type.scale ?? 0);
  if (rounded.whole.length > room) return new Fault(`must have at most ${room} digits before the decimal point`);
  const text = printDecimal(rounded);
  if (!type.asNumber) return text;
  return Number.isFinite(Number(text)) ? Number(text) : new Fault('is too large');
}
