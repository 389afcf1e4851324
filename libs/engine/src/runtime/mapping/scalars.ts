import { ArrayType, BigIntType, types, type Platform } from '@mikro-orm/core';
import { readValue, type ValueType } from '#checker';
import type { ScalarDefinition } from '../definition.js';

/** One entry of an `EntitySchema`'s properties. */
export type PropertySchema = Record<string, unknown>;

export function valueTypeOf({ type, length, precision, scale, values = [] }: ScalarDefinition): ValueType {
  switch (type) {
    case 'text':
      return { kind: type, length };
    case 'decimal':
      return { kind: type, precision, scale };
    case 'enum':
      return { kind: type, members: values };
    case 'text[]':
      return { kind: 'array', item: { kind: 'text' } };
    case 'integer[]':
      return { kind: 'array', item: { kind: 'integer' } };
    default:
      return { kind: type };
  }
}

export function scalarProperty(field: ScalarDefinition, platform: Platform): PropertySchema {
  return { ...typeOptions(field, platform), ...defaultOptions(field, platform), index: field.index };
}

function typeOptions({ type, length, precision, scale, values }: ScalarDefinition, platform: Platform): PropertySchema {
  switch (type) {
    case 'text':
      return length === undefined ? { type: 'text' } : { type: 'string', length };
    case 'bigint':
      return { type: new BigIntType('string') };
    case 'decimal':
      return { type, precision, scale };
    case 'float':
      return { type: 'double' };
    case 'enum':
      return { enum: true, items: [...(values ?? [])] };
    case 'datetime':
      return { type, length: 3 };
    case 'bytes':
      return { type: types.blob };
    case 'text[]':
      return { type: new ArrayType() };
    case 'integer[]':
      return { type: new ArrayType(Number), columnType: platform.getArrayDeclarationSQL().replace('text[]', 'int[]') };
    case 'integer':
    case 'boolean':
    case 'uuid':
    case 'date':
    case 'time':
    case 'interval':
    case 'json':
      return { type };
  }
}

/** The database holds the default, so that it fills existing rows and those of an instance that is behind. */
function defaultOptions(field: ScalarDefinition, platform: Platform): PropertySchema {
  const read = readValue(valueTypeOf(field), field.default, 'stored', 1);
  if (!read.ok || read.value === null) return {};
  const value = field.type === 'datetime' ? new Date(read.value as string) : read.value;
  // Left to itself, MikroORM puts quotes round a default and escapes nothing.
  return { default: value, defaultRaw: String(platform.quoteValue(value)).trim() };
}
