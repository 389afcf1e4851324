import type { EntityProperty } from '@mikro-orm/core';
import type { Field, ValueType } from '#checker';
import type { Draft } from './draft.js';
import { ownName } from './properties.js';
import type { FieldMapping } from './schema.js';
import type { Conversion } from './types/runtime.js';

type Values = Record<string, unknown>;
type Convert = (value: unknown, purpose?: 'write') => unknown;

/** Reads the key `from` of one object into the key `to` of another. */
interface KeyMapping {
  readonly from: string;
  readonly to: string;
  readonly convert: Convert;
}

/** An embeddable converts field by field. At run time it is a plain object, of which the ORM makes an instance. */
export function embeddableConversion(draft: Draft, property: EntityProperty, fields: Map<string, Field>): Conversion {
  const inward: KeyMapping[] = [];
  const outward: KeyMapping[] = [];
  for (const field of fields.values()) {
    const mapping = draft.fields.get(field) as FieldMapping;
    const key = ownName(mapping.property as EntityProperty);
    inward.push({ from: field.name, to: key, convert: (value, purpose) => mapping.toRuntime(value, purpose) });
    if (!field.hidden) outward.push({ from: key, to: field.name, convert: (value) => mapping.fromRuntime(value) });
  }
  const item: ValueType = { kind: 'embeddable', fields };
  return {
    type: property.array ? { kind: 'array', item } : item,
    toRuntime: mover(inward),
    fromRuntime: mover(outward),
  };
}

/** From an embeddable's stored JSON, whose keys are column names, to what clients get. */
export function presenter(draft: Draft, type: ValueType): Convert {
  if (type.kind === 'array') return presenter(draft, type.item);
  const fields = type.kind === 'embeddable' ? [...type.fields.values()] : [];
  return mover(fields.filter((field) => !field.hidden).map((field) => presentField(draft, field)));
}

function presentField(draft: Draft, field: Field): KeyMapping {
  const mapping = draft.fields.get(field) as FieldMapping;
  const { customType, fieldNames } = mapping.property as EntityProperty;
  const scalar: Convert = (stored) =>
    stored === null ? null : mapping.fromRuntime(customType?.convertToJSValue(stored, draft.platform) ?? stored);
  const present = (mapping.storage.kind === 'key' && mapping.storage.present) || scalar;
  const { serialize } = mapping;
  return { from: fieldNames[0] as string, to: field.name, convert: serialize ? (v) => serialize(present(v)) : present };
}

/** Keys that are absent stay absent. A list is converted item by item. */
function mover(moves: readonly KeyMapping[]): Convert {
  const move: Convert = (value, purpose) => {
    if (typeof value !== 'object' || value === null) return null;
    if (Array.isArray(value)) return value.map((item) => move(item, purpose));
    const moved: Values = {};
    for (const { from, to, convert } of moves) {
      const inner = (value as Values)[from];
      if (inner !== undefined) moved[to] = convert(inner, purpose);
    }
    return moved;
  };
  return move;
}
