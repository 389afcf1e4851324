import type { Entity, Field } from '../model/model.js';
import type { ValueType } from '../model/value-type.js';
import { literal, object, openObject, orNull, readonlyArray, scalar, type Shape, union } from './shape.js';

/** A value as a result holds it. */
export function readShape(type: ValueType): Shape {
  switch (type.kind) {
    case 'integer':
    case 'boolean':
      return scalar(type.kind);
    case 'float':
      return scalar('number');
    case 'bigint':
    case 'decimal':
      return scalar(type.asNumber ? 'number' : 'string');
    case 'text':
    case 'uuid':
    case 'date':
    case 'time':
    case 'datetime':
    case 'interval':
    case 'bytes':
      return scalar('string');
    case 'enum':
      return union(type.members.map(literal));
    case 'json':
    case 'custom':
      return scalar('unknown');
    case 'array':
      return { kind: 'array', item: readShape(type.item), mayHoldNull: type.item.kind !== 'embeddable' };
    case 'tuple':
      return { kind: 'tuple', items: type.items.map(readShape) };
    case 'embeddable':
      return object(
        [...type.fields.values()].map((field) => ({
          name: field.name,
          shape: fieldShape(field),
          mayBeAbsent: field.nullable,
        })),
      );
  }
}

export function fieldShape(field: Field): Shape {
  return field.serializer ? scalar('unknown') : orNull(readShape(field.type), field.nullable);
}

/** A value as an argument may hold it. `takes` picks the fields of an embeddable. */
export function inputShape(type: ValueType, takes: (field: Field) => boolean = () => true): Shape {
  switch (type.kind) {
    case 'bigint':
      return scalar('bigintInput');
    case 'decimal':
      return union([scalar('string'), scalar('number')]);
    case 'datetime':
      return scalar('datetimeInput');
    case 'array':
      return readonlyArray(inputShape(type.item));
    case 'tuple':
      return { kind: 'tuple', items: type.items.map((item) => inputShape(item)), readonly: true };
    case 'embeddable': {
      // An embeddable is patched, so any of its fields may be left out.
      const fields = [...type.fields.values()].filter((field) => field.input && takes(field));
      return openObject(
        fields.map(({ name, type, nullable }) => ({
          name,
          shape: orNull(inputShape(type, takes), nullable),
          optional: true,
        })),
      );
    }
    default:
      return readShape(type);
  }
}

export function idShape({ key }: Entity, form: (type: ValueType) => Shape = readShape): Shape {
  return key ? form(key) : union([]);
}
