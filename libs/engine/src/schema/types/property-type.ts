import { isDeepStrictEqual } from 'node:util';
import { ArrayType, type EntityProperty, type Platform } from '@mikro-orm/core';
import type { ValueType } from '#checker';
import { converts, CustomConversion } from './custom-type.js';
import { type Conversion, plainConversion } from './runtime.js';
import { castableType, valueTypeOf } from './sql-types.js';

export function sqlTypeOf(property: EntityProperty): string {
  return castableType(property.columnTypes?.[0] ?? 'text');
}

/** The type of a scalar property. The column decides it, unless the app's own type converts the value. */
export function conversionOf(property: EntityProperty, platform: Platform): Conversion {
  const column = valueTypeOf(sqlTypeOf(property));
  const custom = property.customType;
  if (custom && converts(custom)) return new CustomConversion(property, column, platform);
  if (custom instanceof ArrayType) return arrayConversion(property, column, platform);

  const runtimeType =
    isNumeric(column) && custom ? typeof custom.convertToJSValue('1', platform) : property.runtimeType;
  return plainConversion(refine(column, property, runtimeType), runtimeType, platform);
}

function arrayConversion(property: EntityProperty, column: ValueType, platform: Platform): Conversion {
  const array = column.kind === 'array' ? column : ({ kind: 'array', item: { kind: 'text' } } as const);
  const item = itemRuntimeType(property, array.item, platform);
  if (item === undefined) return new CustomConversion(property, array, platform, true);
  return plainConversion({ kind: 'array', item: refine(array.item, property, item) }, item, platform);
}

/** An array hides its item converters in closures, so a sample shows what they do. Undefined where they change it. */
function itemRuntimeType(property: EntityProperty, item: ValueType, platform: Platform): string | undefined {
  // The ORM writes a list of dates properly only where they are strings.
  if (item.kind !== 'text' && !isNumeric(item)) return 'string';
  const array = property.customType as ArrayType<unknown>;
  const sample = item.kind === 'text' ? String(property.items?.[0] ?? 'Aa1') : '7';
  try {
    const loaded = array.convertToJSValue([sample], platform) as unknown[];
    const stored = platform.unmarshallArray(array.convertToDatabaseValue(loaded, platform) as string);
    if (!isDeepStrictEqual([...stored].map(String), [sample])) return undefined;
    if (item.kind === 'text') return loaded[0] === sample ? 'string' : undefined;
    if (String(loaded[0]) !== sample) return undefined;
    return item.kind === 'integer' || item.kind === 'float' ? 'number' : typeof loaded[0];
  } catch {
    return undefined;
  }
}

function refine(column: ValueType, property: EntityProperty, runtimeType: string): ValueType {
  const listed = (property.enum || property.array) && Array.isArray(property.items) && property.items.length > 0;
  if (listed && (column.kind === 'text' || column.kind === 'integer')) {
    return { kind: 'enum', members: [...(property.items ?? [])] };
  }
  const exact = column.kind === 'bigint' || column.kind === 'decimal';
  return exact && runtimeType === 'number' ? { ...column, asNumber: true } : column;
}

function isNumeric({ kind }: ValueType): boolean {
  return kind === 'integer' || kind === 'bigint' || kind === 'decimal' || kind === 'float';
}
