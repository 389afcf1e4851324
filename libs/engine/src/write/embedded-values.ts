import type { EntityMetadata } from '@mikro-orm/core';
import { placeUnder, type EmbeddableType, type Field, type DataPlace } from '#checker';
import type { Schema } from '../schema/schema.js';

/** One embeddable object inside a written value. */
export interface EmbeddedValue extends DataPlace {
  readonly type: EmbeddableType;
  readonly meta: EntityMetadata;
  readonly values: Readonly<Record<string, unknown>>;
}

/** The object of an embeddable field, or each object of a list of them. */
export function embeddedValues(schema: Schema, field: Field, value: unknown, place: DataPlace): EmbeddedValue[] {
  const type = embeddableOf(field);
  if (!type || !value) return [];
  const meta = schema.field(field).property?.targetMeta as EntityMetadata;
  const at = (values: unknown, { path, span }: DataPlace): EmbeddedValue => ({
    type,
    meta,
    path,
    span,
    values: values as never,
  });
  return Array.isArray(value) ? value.map((item, index) => at(item, placeUnder(place, index))) : [at(value, place)];
}

export function embeddableOf({ type }: Field): EmbeddableType | undefined {
  const item = type.kind === 'array' ? type.item : type;
  return item.kind === 'embeddable' ? item : undefined;
}
