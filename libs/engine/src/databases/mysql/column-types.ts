import { type EntityProperty, type Platform, types } from '@mikro-orm/core';
import type { ValueType } from '#checker';
import { mappedType, sharedType } from '../common/column-types.js';

const BITS: Readonly<Record<string, number>> = { tinyint: 8, smallint: 16, mediumint: 24, int: 32, integer: 32 };

export function columnType(declared: string, property: EntityProperty, platform: Platform): ValueType {
  const sqlType = declared.toLowerCase().replace(/\s+(unsigned|zerofill|character set|charset)\b.*/s, '');
  const name = /^\w+/.exec(sqlType)?.[0] ?? '';
  const unsigned = property.unsigned === true || /\bunsigned\b/i.test(declared);
  const mapped = mappedType(property, platform);
  const bits = BITS[name];
  const isBoolean = mapped instanceof types.boolean || property.runtimeType === 'boolean';
  // An app's own type for a `bit` column expects the bytes.
  if (name === 'bit' && isBoolean && (!property.customType || mapped.constructor === types.boolean))
    return { kind: 'boolean' };
  if (bits) {
    if (isBoolean) return { kind: 'boolean' };
    const min = unsigned ? 0 : -(2 ** (bits - 1));
    return { kind: 'integer', min, max: min + 2 ** bits - 1 };
  }
  if (name === 'bigint') return { kind: 'bigint', unsigned };
  if (name === 'year') return { kind: 'integer', min: 1901, max: 2155 };
  if (name === 'float' || name === 'real') return { kind: 'float', single: name === 'float' };
  return /^(tiny|medium|long)text|^enum/.test(name) ? { kind: 'text' } : sharedType(sqlType, mapped);
}
