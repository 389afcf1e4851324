import { type EntityManager, type EntityMetadata, type EntityProperty, ReferenceKind } from '@mikro-orm/core';
import { UnsupportedMapping } from './model-error.js';
import type { Column } from './schema.js';
import type { TypeContext } from './types/column-types.js';
import { conversionOf, sqlTypeOf } from './types/property-type.js';
import { castableType } from './types/sql-types.js';

/** The columns of the primary key, in the order of `@id`. */
export function keyColumns(meta: EntityMetadata, context: TypeContext): Column[] {
  return keyColumnNames(meta).map((name) => columnNamed(meta, name, context));
}

/** A foreign key's column has the type of the column that it refers to. */
export function columnNamed(meta: EntityMetadata, name: string, context: TypeContext): Column {
  const holders = columnHolders(meta, name);
  const property = holders.find((each) => each.kind === ReferenceKind.SCALAR) ?? holders[0];
  if (!property) {
    throw new UnsupportedMapping(
      `no property of ${meta.className} maps the column "${name}". Add one; it may be hidden.`,
    );
  }
  if (property.kind === ReferenceKind.SCALAR) {
    return { name, type: conversionOf(property, context).type, ...placeOf(meta, property, name, context) };
  }
  const index = property.fieldNames.indexOf(name) - (property.polymorphic ? 1 : 0);
  if (index < 0) return { name, type: { kind: 'text' }, ...placeOf(meta, property, name, context) };
  const target = property.targetMeta as EntityMetadata;
  const { type, sqlType } = columnNamed(target, referencedNames(property, target)[index] as string, context);
  return { name, type, ...placeOf(meta, property, name, context), sqlType };
}

/** All of a column but its name and the type of its values. */
export function placeOf(
  meta: EntityMetadata,
  property: EntityProperty,
  name: string,
  context: TypeContext,
): Omit<Column, 'name' | 'type'> {
  const sqlType = sqlTypeOf(property, context);
  const typed = { sqlType, isDomain: isOverNativeType(property, sqlType, context) || undefined };
  if (keyColumnNames(meta).includes(name)) return { ...typed, nullable: false };
  // In a single table, the rows of other classes leave a subclass's column empty.
  const nullable =
    property.nullable === true || !!property.formula || meta.root.properties[property.name]?.nullable === true;
  if (meta.inheritanceType !== 'tpt') return { ...typed, nullable };
  let table = meta;
  while (table.tptParent?.properties[property.name]) table = table.tptParent;
  return { ...typed, nullable, table };
}

function isOverNativeType(property: EntityProperty, sqlType: string, { columnTypes, platform }: TypeContext): boolean {
  if (property.kind !== ReferenceKind.SCALAR || sqlType === castableType(property.columnTypes?.[0] ?? 'text'))
    return false;
  const type = columnTypes.columnType(sqlType, property, platform);
  return type.kind === 'text' && type.native === true;
}

/** The properties that read this column of the entity's table, those that write it first. */
export function columnHolders(meta: EntityMetadata, name: string): EntityProperty[] {
  const holds = (property: EntityProperty): boolean =>
    property.kind === ReferenceKind.SCALAR
      ? property.persist !== false && !property.formula
      : holdsForeignKey(property);
  return Object.values<EntityProperty>(meta.properties)
    .filter((property) => holds(property) && !property.embeddedPath && property.fieldNames?.includes(name))
    .sort((a, b) => Number(a.persist === false) - Number(b.persist === false));
}

/** The columns of `target` that a reference's foreign key holds. */
export function referencedNames(property: EntityProperty, target: EntityMetadata): string[] {
  if (!property.polymorphic) return property.referencedColumnNames;
  return property.targetKey ? (target.properties[property.targetKey]?.fieldNames ?? []) : keyColumnNames(target);
}

export function holdsForeignKey({ kind, owner }: EntityProperty): boolean {
  return kind === ReferenceKind.MANY_TO_ONE || (kind === ReferenceKind.ONE_TO_ONE && owner);
}

function keyColumnNames(meta: EntityMetadata): string[] {
  return [...new Set(meta.getPrimaryProps().flatMap((property) => property.fieldNames))];
}

/** The schema that a table is in; undefined for the database's default. `requested` is asked only where it matters. */
export function schemaNameOf(
  em: EntityManager,
  meta: EntityMetadata,
  requested: () => string | undefined,
): string | undefined {
  const fixed = meta.schema && meta.schema !== '*' ? meta.schema : undefined;
  const schema = fixed ?? (requested() || em.config.getSchema(true));
  return schema === em.getPlatform().getDefaultSchemaName() ? undefined : schema;
}
