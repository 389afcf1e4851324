import { type EntityProperty, ReferenceKind } from '@mikro-orm/core';
import { allMarks, type ListedMarks, type MergedMarks } from './marks/mark-reader.js';
import type { FieldMapping } from './schema.js';

export function isRelation({ kind }: EntityProperty): boolean {
  return kind !== ReferenceKind.SCALAR && kind !== ReferenceKind.EMBEDDED;
}

/** The name that an object holds the property under. */
export function ownName(property: EntityProperty): string {
  return property.embedded?.[1] ?? property.name;
}

/** The name that clients use: for a private field behind an accessor, the accessor's. */
export function publicName(property: EntityProperty): string {
  const name = ownName(property);
  const behindAccessor = typeof property.accessor === 'string' && (!isRelation(property) || name.startsWith('_'));
  return behindAccessor ? (property.accessor as string) : name;
}

/** What the ORM's serializer leaves out, clients do not get either, unless an `expose` list decides. */
export function isHidden(property: EntityProperty, { exposed }: ListedMarks = {}): boolean {
  if (exposed !== undefined) return !exposed;
  const internal = property.userDefined === false && !property.embedded;
  return property.hidden === true || internal || (!property.primary && publicName(property).startsWith('_'));
}

export function marksFor(property: EntityProperty, classes: readonly MergedMarks[]): ListedMarks {
  const names = [...new Set([ownName(property), publicName(property)])];
  const marks = allMarks(classes.flatMap(({ properties }) => names.map((name) => properties.get(name))));
  // A key is given once, as `@id`. The unmarked far end of a relation is no way to write it.
  const isExempt = property.primary === true || (property.mappedBy !== undefined && !marks.relation);
  const writable = isExempt ? undefined : isListed('writable', names, classes);
  return { ...marks, exposed: isListed('expose', names, classes), writable };
}

/** Undefined where none of the classes has that list. */
export function isListed(
  list: 'expose' | 'writable',
  names: readonly string[],
  classes: readonly MergedMarks[],
): boolean | undefined {
  const lists = classes.flatMap((marks) => (marks[list] ? [[marks[list]].flat()] : []));
  return lists.length === 0 ? undefined : lists.some((each) => names.some((name) => each.includes(name)));
}

/** Whether the ORM writes what it is given for this property. */
export function isWritable(property: EntityProperty): boolean {
  const byDatabase = property.version || property.formula || property.generated || property.autoincrement;
  const getterOnly = property.getter && !property.setter;
  const stored = property.persist !== false || property.embeddedPath !== undefined;
  return stored && !byDatabase && !getterOnly && property.hydrate !== false;
}

export function needsValue(property: EntityProperty): boolean {
  const hasDefault = property.default !== undefined || property.defaultRaw !== undefined || property.onCreate;
  return !property.nullable && !property.optional && !hasDefault;
}

/** The part of a mapping that fields and relations share. */
export function markedMapping(marks: ListedMarks): Pick<FieldMapping, 'access' | 'unlisted' | 'checks' | 'derive'> {
  const { access, checks = [], derive } = marks;
  return {
    access,
    unlisted: marks.writable === false,
    checks,
    derive: derive && { from: derive.from, onUpdate: derive.onUpdate === true },
  };
}
