import { type Platform, ScalarReference } from '@mikro-orm/core';
import { InfiniteDate, isInfinity, readValue, type ValueType } from '#checker';
import { KeyDate, withMicroseconds } from '../../compat/key-dates.js';
import { intervalText } from './sql-types.js';

/** A property's type, and the way between its JSON form and what an entity holds. */
export interface Conversion {
  readonly type: ValueType;
  toRuntime(value: unknown, purpose?: 'write'): unknown;
  fromRuntime(value: unknown): unknown;
}

/** `runtimeType` is MikroORM's name for what the property holds. */
export function plainConversion(type: ValueType, runtimeType: string | undefined, platform: Platform): Conversion {
  return {
    type,
    toRuntime: (value) => toRuntime(type, value, runtimeType, platform),
    fromRuntime: (value) => fromRuntime(type, unwrapped(value)),
  };
}

export function unwrapped(value: unknown): unknown {
  return value instanceof ScalarReference ? value.unwrap() : value;
}

/** What `JSON.stringify` would send, with a bigint as its digits. */
export function asJson(value: unknown): unknown {
  if (typeof value === 'string') return value;
  const text = JSON.stringify(value, (_, inner: unknown) => (typeof inner === 'bigint' ? String(inner) : inner));
  return text === undefined ? null : JSON.parse(text);
}

function toRuntime(type: ValueType, value: unknown, runtimeType: string | undefined, platform: Platform): unknown {
  if (value === null || value === undefined) return value;
  switch (type.kind) {
    case 'integer':
    case 'bigint':
    case 'decimal':
    case 'float':
      if (runtimeType === 'bigint') return BigInt(value as string);
      return runtimeType === 'string' ? String(value) : runtimeType === 'number' ? Number(value) : value;
    case 'datetime':
      if (runtimeType === 'string') return value;
      return isInfinity(value) ? new InfiniteDate(value) : withMicroseconds(new Date(value as string), value as string);
    case 'interval':
      return platform.convertIntervalToJSValue(intervalText(value as string));
    case 'bytes':
      return Buffer.from(value as string, 'base64');
    case 'array':
      return (value as unknown[]).map((item) => toRuntime(type.item, item, runtimeType, platform));
    default:
      return value;
  }
}

/** A value that does not fit its type is left as it is, for the database or the client to judge. */
function fromRuntime(type: ValueType, value: unknown): unknown {
  if (value === null || value === undefined) return null;
  if (type.kind === 'array' && Array.isArray(value)) return value.map((item) => fromRuntime(type.item, item));
  if (type.kind === 'json') return asJson(value);
  const duration = type.kind === 'interval' ? (value as { toISOString?: () => string }).toISOString?.() : undefined;
  const instant = value instanceof KeyDate ? value.toISOString() : undefined;
  const read = readValue(type, duration ?? instant ?? value, 'stored', 0);
  return read.ok ? read.value : asJson(value);
}
