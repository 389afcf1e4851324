import { type EntityMetadata, type EntityProperty, IntervalType, ReferenceKind } from '@mikro-orm/core';
import type { Field } from '#checker';
import { columnHolders, placeOf } from './columns.js';
import { type Draft, type EntityDraft, isExposed } from './draft.js';
import { embeddableConversion, presenter } from './embeddables.js';
import { formulaSql } from './formula.js';
import { initialValues } from './initial-values.js';
import { checkListedNames } from './lists.js';
import { checkPropertyMarks } from './marks/check-marks.js';
import type { ListedMarks, MergedMarks } from './marks/mark-reader.js';
import type { PropertyMarks } from './marks/marks.js';
import { UnsupportedMapping } from './model-error.js';
import { isHidden, isRelation, isWritable, markedMapping, marksFor, needsValue, publicName } from './properties.js';
import type { FieldMapping, Storage } from './schema.js';
import { conversionOf, sqlTypeOf } from './types/property-type.js';
import { asJson, type Conversion } from './types/runtime.js';

/** Where a field of an embeddable sits. */
interface Nesting {
  /** For faults: `Person.home`. */
  readonly place: string;
  readonly visible: boolean;
  /** The property as its embeddable declares it, before the ORM makes it nullable along with the whole. */
  readonly declared: readonly EntityProperty[];
}

/** Undefined for a property that is not stored, such as a plain getter. */
export function buildField(
  draft: Draft,
  owner: EntityDraft,
  property: EntityProperty,
  marks: ListedMarks,
  nesting?: Nesting,
): Field | undefined {
  const { entity, meta } = owner;
  if (!isStored(meta, property)) {
    if (marks.checks || marks.derive)
      throw new UnsupportedMapping('it is not stored, so nothing writes it. Remove its marks.');
    return undefined;
  }
  const name = publicName(property);
  const hidden = [property, ...(nesting?.declared ?? [])].some((each) => isHidden(each, marks));
  const visible = (nesting?.visible ?? isExposed(owner)) && !hidden;
  if (visible) checkField(draft, meta, property, marks);

  const place = `${nesting?.place ?? meta.className}.${name}`;
  const conversion =
    property.kind === ReferenceKind.EMBEDDED
      ? embeddableConversion(draft, property, embeddedFields(draft, owner, property, place, visible))
      : conversionOf(property, draft);
  const isDiscriminator = property.name === meta.root.discriminatorColumn;
  const input = isWritable(property) && !marks.derive && !isDiscriminator && !entity.readonly;
  const field: Field = {
    kind: 'field',
    name,
    entity,
    type: conversion.type,
    hidden,
    nullable: property.nullable === true || property.formula !== undefined || property.embeddedPath !== undefined,
    primary: property.primary === true,
    input,
    required:
      input && (nesting?.declared.every(needsValue) ?? (needsValue(property) && !initialValues(meta).has(name))),
    lazy: property.lazy === true,
    serializer: property.serializer && { raw: marks.access?.read !== undefined },
    description: property.comment,
  };
  draft.fields.set(field, {
    ...markedMapping(marks),
    property,
    storage: storageOf(draft, meta, property, conversion),
    toRuntime: (value, purpose) => conversion.toRuntime(value, purpose),
    fromRuntime: (value) => conversion.fromRuntime(value),
    serialize: serializerOf(property, conversion),
  });
  return field;
}

/** A property that is not persisted can still read a column that another one writes, such as a foreign key. */
function isStored(meta: EntityMetadata, property: EntityProperty): boolean {
  if (property.persist !== false || property.formula) return true;
  if (property.getter && !property.setter) return false;
  if (property.embeddedPath) return true;
  return meta.virtual === true || columnHolders(meta, property.fieldNames[0] as string).length > 0;
}

function checkField(draft: Draft, meta: EntityMetadata, property: EntityProperty, { access }: PropertyMarks): void {
  const masked = access?.read !== undefined && access.read !== true;
  if (masked && property.primary) {
    throw new UnsupportedMapping('every row shows its primary key as @id. Put the "read" rule on the entity.');
  }
  if (masked && isInList(meta, property)) {
    throw new UnsupportedMapping(
      'a list of embeddables is read whole. Put the "read" rule on the property that embeds it.',
    );
  }
  if (property.embeddedPath && property.customType instanceof IntervalType) {
    throw new UnsupportedMapping(
      'MikroORM loses part of an interval that it keeps in JSON. Make it a string, or embed inline.',
    );
  }
  if (
    draft.columnTypes.isZoneless(sqlTypeOf(property, draft)) &&
    !property.embeddedPath &&
    !writesUtc(draft.platform.getTimezone())
  ) {
    throw new UnsupportedMapping(
      'its column has no time zone, and MikroORM is set to write local time. Use timestamptz, or forceUtcTimezone.',
    );
  }
}

function isInList(meta: EntityMetadata, { embedded }: EntityProperty): boolean {
  const holder: EntityProperty | undefined = embedded && meta.properties[embedded[0]];
  return holder !== undefined && (holder.array === true || isInList(meta, holder));
}

function writesUtc(timezone = 'local'): boolean {
  if (timezone !== 'local') return /^(Z|UTC|[+-]00:?00)$/.test(timezone);
  return [0, 6].every((month) => new Date(2020, month).getTimezoneOffset() === 0);
}

function embeddedFields(
  draft: Draft,
  owner: EntityDraft,
  embedded: EntityProperty,
  place: string,
  visible: boolean,
): Map<string, Field> {
  const target = embedded.targetMeta as EntityMetadata;
  const variants = target.polymorphs ?? [target];
  const classes = variants.map((variant) => draft.marks.read(variant));
  if (classes.some(({ properties }) => [...properties.values()].some((marks) => marks.computed || marks.derive))) {
    throw new UnsupportedMapping('@Computed and @DeriveFrom do not work inside an embeddable. Put them on the entity.');
  }
  for (const [index, variant] of variants.entries()) checkListedNames(draft, variant, classes[index] as MergedMarks);
  const fields = new Map<string, Field>();
  for (const [name, property] of Object.entries(embedded.embeddedProps)) {
    const marks = marksFor(property, classes);
    const declared = variants.map((variant) => variant.properties[name] ?? { ...property, nullable: true });
    const field = draft.attempt(`${place}.${name}`, visible && !isHidden(property, marks), () => {
      if (isRelation(property) && !marks.relation) return undefined;
      if (isRelation(property))
        throw new UnsupportedMapping('a relation inside an embeddable cannot be marked. Move it out.');
      if (property.stiMerged)
        throw new UnsupportedMapping('its type differs between the embeddables. Give each its own name.');
      checkPropertyMarks(marks, false);
      return buildField(draft, owner, property, marks, { place, visible, declared });
    });
    if (field) fields.set(field.name, field);
  }
  return fields;
}

function storageOf(draft: Draft, meta: EntityMetadata, property: EntityProperty, { type }: Conversion): Storage {
  if (property.formula) return { kind: 'formula', sql: formulaSql(meta, property, draft.platform) };
  const name = property.fieldNames[0] as string;
  const embedded = property.kind === ReferenceKind.EMBEDDED;
  if (property.embeddedPath) return { kind: 'key', key: name, present: embedded ? presenter(draft, type) : undefined };
  if (embedded && !property.object && !property.array) return { kind: 'inline' };
  const column = { name, type, ...placeOf(meta, property, name, draft) };
  if (!embedded) return { kind: 'column', column };
  return { kind: 'document', column: { ...column, type: { kind: 'json' } }, present: presenter(draft, type) };
}

function serializerOf({ serializer }: EntityProperty, from: Conversion): FieldMapping['serialize'] {
  if (!serializer) return undefined;
  return (value) => {
    try {
      return asJson(serializer(from.toRuntime(value)));
    } catch (error) {
      // The ORM serializes a stored null too, which many serializers do not expect.
      if (value === null) return null;
      throw error;
    }
  };
}
