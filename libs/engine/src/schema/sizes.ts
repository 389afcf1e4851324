import { type Entity, family, type Field, type ValueType } from '#checker';
import type { Column, Schema } from './schema.js';

/** More than any number, date or uuid takes as text. */
const FIXED_SIZE = 40;

/** Texts up to this length count as being that long. */
const LONGEST_BOUNDED = 1_000;

/** About the most bytes that a value can take, or Infinity. */
export function largestSize(type: ValueType): number {
  switch (type.kind) {
    case 'text':
      return type.length ?? Infinity;
    case 'custom':
      return type.codec?.readSql ? Infinity : largestSize(type.stored);
    case 'tuple':
      return type.items.reduce((sum, item) => sum + largestSize(item), 0);
    case 'embeddable':
      return [...type.fields.values()].reduce((sum, field) => sum + largestSize(field.type), 0);
    case 'json':
    case 'bytes':
    case 'array':
      return Infinity;
    default:
      return FIXED_SIZE;
  }
}

const known = new WeakMap<Entity, readonly LargeColumn[]>();

interface LargeColumn {
  readonly column: Column;
  readonly lazy: boolean;
}

/** The columns that may be large, of the entity and its subclasses. */
export function largeColumns(schema: Schema, entity: Entity): readonly LargeColumn[] {
  const columnsOf = (field: Field, lazy: boolean): LargeColumn[] => {
    const { storage } = schema.field(field);
    if (storage.kind === 'inline' && field.type.kind === 'embeddable') {
      return [...field.type.fields.values()].flatMap((inner) => columnsOf(inner, lazy || inner.lazy));
    }
    return 'column' in storage && largestSize(storage.column.type) > LONGEST_BOUNDED
      ? [{ column: storage.column, lazy }]
      : [];
  };
  if (!known.has(entity)) {
    const members = new Set(family(entity).flatMap((each) => [...each.members.values()]));
    known.set(
      entity,
      [...members].flatMap((member) => (member.kind === 'field' ? columnsOf(member, member.lazy) : [])),
    );
  }
  return known.get(entity) as readonly LargeColumn[];
}
