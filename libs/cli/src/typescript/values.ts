import type { Entity, Field, ValueType } from '#checker';
import { array, literal, object, orNull, readonlyArray, type Ts, union } from './syntax.js';

/** A value as a result holds it. */
export function readType(type: ValueType): Ts {
  switch (type.kind) {
    case 'integer':
    case 'float':
      return 'number';
    case 'bigint':
    case 'decimal':
      return type.asNumber ? 'number' : 'string';
    case 'boolean':
      return 'boolean';
    case 'text':
    case 'uuid':
    case 'date':
    case 'time':
    case 'datetime':
    case 'interval':
    case 'bytes':
      return 'string';
    case 'enum':
      return union(type.members.map(literal));
    case 'json':
    case 'custom':
      return 'unknown';
    case 'array':
      return array(readType(type.item));
    case 'tuple':
      return `[${type.items.map(readType).join(', ')}]`;
    case 'embeddable':
      return object([...type.fields.values()].map((field) => ({ name: field.name, type: fieldType(field) })));
  }
}

export function fieldType(field: Field): Ts {
  return field.serializer ? 'unknown' : orNull(readType(field.type), field.nullable);
}

/** A value as an argument may hold it. The client sends a `Date` and a `bigint` as strings. */
export function inputType(type: ValueType): Ts {
  switch (type.kind) {
    case 'bigint':
      return 'string | number | bigint';
    case 'decimal':
      return 'string | number';
    case 'datetime':
      return 'string | Date';
    case 'array':
      return readonlyArray(inputType(type.item));
    case 'tuple':
      return `readonly [${type.items.map(inputType).join(', ')}]`;
    case 'embeddable': {
      // An embeddable is patched, so any of its fields may be left out.
      const fields = [...type.fields.values()].filter((field) => field.input);
      return object(
        fields.map(({ name, type, nullable }) => ({ name, type: orNull(inputType(type), nullable), optional: true })),
      );
    }
    default:
      return readType(type);
  }
}

export function idType({ key }: Entity, form: (type: ValueType) => Ts = readType): Ts {
  return key ? form(key) : 'never';
}
