import { type EntityMetadata, type EntityProperty, ReferenceKind } from '@mikro-orm/core';
import { columnNamed, keyColumns, referencedNames } from './columns.js';
import type { Draft } from './draft.js';
import { formulaSql } from './formula.js';
import { UnsupportedMapping } from './model-error.js';
import type { Column, FixedColumn, KeyJoin, PivotJoin } from './schema.js';

/** The way from the rows of `from` to those of `to`. */
export function joinOf(
  draft: Draft,
  from: EntityMetadata,
  property: EntityProperty,
  to: EntityMetadata,
): KeyJoin | PivotJoin {
  if (!property.mappedBy) return owningJoin(draft, from, property, to);
  return reverse(owningJoin(draft, to, to.properties[property.mappedBy] as EntityProperty, from));
}

export function reverse(join: KeyJoin | PivotJoin): KeyJoin | PivotJoin {
  if (join.kind === 'key') return { ...join, from: join.to, to: join.from };
  const { enter, leave } = join;
  return { ...join, enter: { from: leave.to, to: leave.from }, leave: { from: enter.to, to: enter.from } };
}

function owningJoin(
  draft: Draft,
  from: EntityMetadata,
  property: EntityProperty,
  to: EntityMetadata,
): KeyJoin | PivotJoin {
  if (property.kind === ReferenceKind.MANY_TO_MANY) return pivotJoin(draft, from, property, to);
  const formula = isCalculated(draft, from, property) ? formulaSql(from, property, draft.platform) : undefined;
  const columns = property.fieldNames.map((name) => ({ ...columnNamed(from, name, draft), formula }));
  const referenced = referencedNames(property, to).map((name) => columnNamed(to, name, draft));
  if (formula && columns.length > 1)
    throw new UnsupportedMapping('a formula cannot give a composite key. Remove the mark.');
  if (!property.polymorphic) return { kind: 'key', from: columns, to: referenced };
  const fixed = { column: columns[0] as Column, value: discriminatorFor(property, to) };
  return { kind: 'key', from: columns.slice(1), to: referenced, fixed };
}

/** The ORM gives a reference that is not persisted a formula of its own, which only reads the column. */
function isCalculated({ platform }: Draft, meta: EntityMetadata, property: EntityProperty): boolean {
  if (property.through) return true;
  const column = `t.${platform.quoteIdentifier(property.fieldNames[0] as string)}`;
  return property.formula !== undefined && formulaSql(meta, property, platform)('t') !== column;
}

function pivotJoin(draft: Draft, from: EntityMetadata, property: EntityProperty, to: EntityMetadata): PivotJoin {
  const meta = draft.metadata.get(property.pivotEntity);
  const entity = draft.find(meta)?.entity;
  const inPivot = (names: readonly string[], keys: readonly Column[]): Column[] =>
    keys.map(({ type, sqlType }, i) => ({ name: names[i] as string, type, sqlType, nullable: false }));
  const own = property.referencedColumnNames.map((name) => columnNamed(from, name, draft));
  const far = keyColumns(to, draft);
  return {
    kind: 'pivot',
    meta,
    entity: entity?.role === 'hidden' ? undefined : entity,
    enter: { from: own, to: inPivot(property.joinColumns, own) },
    leave: { from: inPivot(property.inverseJoinColumns, far), to: far },
    fixed: property.polymorphic ? pivotDiscriminator(property, to) : undefined,
    order: pivotOrder(draft, meta, property),
  };
}

/** It tells the owners apart where several share a pivot, and the targets where one collection has several. */
function pivotDiscriminator(property: EntityProperty, to: EntityMetadata): FixedColumn {
  const name = property.discriminatorColumn as string;
  const value = property.polymorphTargets ? discriminatorFor(property, to) : (property.discriminatorValue as string);
  return { column: { name, type: { kind: 'text' }, sqlType: 'text', nullable: false }, value };
}

function pivotOrder(draft: Draft, pivot: EntityMetadata, property: EntityProperty): Column | undefined {
  const name = property.fixedOrderColumn;
  if (!property.fixedOrder || !name) return undefined;
  return columnNamed(pivot, pivot.properties[name]?.fieldNames[0] ?? name, draft);
}

function discriminatorFor(property: EntityProperty, target: EntityMetadata): string {
  const entries = Object.entries(property.discriminatorMap ?? {});
  const entry =
    entries.find(([, each]) => each === target.class) ??
    entries.find(([, each]) => target.class.prototype instanceof each);
  if (!entry)
    throw new UnsupportedMapping(`the "discriminatorMap" of ${property.name} lacks ${target.className}. Add it.`);
  return entry[0];
}
