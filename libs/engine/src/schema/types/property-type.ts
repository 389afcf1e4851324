import { ArrayType, type EntityProperty, JsonType, type Platform, raw } from '@mikro-orm/core';
import type { ValueType } from '#checker';
import type { TypeContext } from './column-types.js';
import { converts, CustomConversion } from './custom-type.js';
import { type Conversion, plainConversion } from './runtime.js';
import { carefulArray, castableType } from './sql-types.js';

const TEXT: ValueType = { kind: 'text' };

const ITEM_TYPES = new Map<string | undefined, ValueType>([
  ['string', TEXT],
  ['text', TEXT],
  ['number', { kind: 'float' }],
  ['integer', { kind: 'integer' }],
  ['boolean', { kind: 'boolean' }],
]);

export function sqlTypeOf(property: EntityProperty, { columnTypes }: TypeContext): string {
  const declared = castableType(property.columnTypes?.[0] ?? 'text');
  return columnTypes.underlyingType?.(declared, property) ?? declared;
}

/** The type of a scalar property. The column decides it, unless the app's own type converts the value. */
export function conversionOf(property: EntityProperty, context: TypeContext): Conversion {
  const { platform, columnTypes } = context;
  const custom = property.customType;
  const sqlType = sqlTypeOf(property, context);
  const column: ValueType =
    custom instanceof JsonType ? { kind: 'json' } : columnTypes.columnType(sqlType, property, platform);
  if (custom && converts(custom)) return new CustomConversion(property, column, platform);
  if (custom instanceof ArrayType) return arrayConversion(property, column, context);
  const item = property.embeddedPath && declaredItem(property);
  if (item) return plainConversion({ kind: 'array', item }, undefined, platform);
  if (property.primary && column.kind === 'datetime' && columnTypes.secondDigits(sqlType) > 3) {
    return plainConversion({ ...column, digits: columnTypes.secondDigits(sqlType) }, property.runtimeType, platform);
  }

  const runtimeType =
    isNumeric(column) && custom ? typeof custom.convertToJSValue('1', platform) : property.runtimeType;
  return plainConversion(refine(column, property, runtimeType), runtimeType, platform);
}

/** Inside a JSON document the ORM treats a list as any JSON, though the property says what its items are. */
function declaredItem({ type, array }: EntityProperty): ValueType | undefined {
  const name = type.endsWith('[]') ? type.slice(0, -2) : array ? type : undefined;
  return ITEM_TYPES.get(name);
}

function arrayConversion(
  property: EntityProperty,
  declared: ValueType,
  { platform, columnTypes }: TypeContext,
): Conversion {
  const { hasArrays } = columnTypes;
  const column: ValueType = hasArrays ? declared : { kind: 'array', item: TEXT };
  // Anywhere but in an array column, the ORM keeps the array's literal as text.
  if (column.kind !== 'array' || property.embeddedPath) return new CustomConversion(property, TEXT, platform, true);
  const stored = column.item;
  const held = heldItem(property, stored, platform);
  if (held === undefined) return new CustomConversion(property, column, platform, true);

  // Unless it is told otherwise, the ORM keeps numbers in a column of text.
  const item = refine(stored.kind === 'text' && held === 'number' ? { kind: 'float' } : stored, property, held);
  const plain = plainConversion({ kind: 'array', item }, held, platform);
  if (!hasArrays) return plain;
  return {
    ...plain,
    toRuntime(value, purpose) {
      const literal = purpose === 'write' && value && carefulArray(value as unknown[]);
      return literal ? raw('?', [literal]) : plain.toRuntime(value);
    },
  };
}

/** What an entity holds for each item. Undefined where the app's own converters change the items. */
function heldItem(property: EntityProperty, stored: ValueType, platform: Platform): string | undefined {
  // The ORM writes a list of dates properly only where they are strings.
  if (stored.kind !== 'text' && !isNumeric(stored)) return 'string';
  const member = property.items?.[0];
  if (member !== undefined) return typeof member;
  const number = typeOfSample(property, '7', platform);
  if (stored.kind === 'text') return number === 'number' ? number : typeOfSample(property, 'Aa1', platform);
  return number && (stored.kind === 'integer' || stored.kind === 'float') ? 'number' : number;
}

/** An array hides its item converters in closures, so only a sample shows what they do. */
function typeOfSample(property: EntityProperty, sample: string, platform: Platform): string | undefined {
  const array = property.customType as ArrayType<unknown>;
  try {
    const [loaded] = array.convertToJSValue([sample], platform) ?? [];
    const [stored] = platform.unmarshallArray(array.convertToDatabaseValue([loaded], platform) as string);
    return typeof loaded !== 'object' && String(loaded) === sample && stored === sample ? typeof loaded : undefined;
  } catch {
    return undefined;
  }
}

function refine(column: ValueType, property: EntityProperty, runtimeType: string): ValueType {
  const listed = (property.enum || property.array) && Array.isArray(property.items) && property.items.length > 0;
  if (listed && ['text', 'integer', 'float'].includes(column.kind)) {
    return { kind: 'enum', members: [...(property.items ?? [])] };
  }
  const exact = column.kind === 'bigint' || column.kind === 'decimal';
  return exact && runtimeType === 'number' ? { ...column, asNumber: true } : column;
}

function isNumeric({ kind }: ValueType): boolean {
  return kind === 'integer' || kind === 'bigint' || kind === 'decimal' || kind === 'float';
}
