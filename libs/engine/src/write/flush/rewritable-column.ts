import { type EntityMetadata, type EntityProperty, ReferenceKind } from '@mikro-orm/core';

/** Values of these types go back to the database exactly as they came. */
const EXACT_TYPES = ['string', 'number', 'boolean'];

/** What a strict MySQL gives for a date, and does not take back. */
const ZERO_IN_DATE = /^(\d{4}-00|\d{4}-\d\d-00)/;

/** A column that can be written with the value that was loaded from it, for a row that has no change of its own. */
export function rewritableColumn(
  meta: EntityMetadata,
  snapshot: Readonly<Record<string, unknown>>,
): EntityProperty | undefined {
  const columns = meta.comparableProps.filter((property) => readsTheSame(property, snapshot[property.name]));
  return columns.find((property) => !hasOtherForms(property, snapshot[property.name])) ?? columns[0];
}

function readsTheSame(property: EntityProperty, value: unknown): boolean {
  // The unit of work may give a unique column an update of its own, which would raise the version twice.
  const { primary, unique, version, generated, embedded } = property;
  if (primary || unique || version || generated || embedded || value === undefined) return false;
  if (property.kind === ReferenceKind.MANY_TO_ONE) return property.fieldNames.length === 1;
  if (property.kind !== ReferenceKind.SCALAR) return false;
  // In a required column, null stands for JSON's null or a zero date.
  if (value === null) return property.nullable === true;
  if (typeof value === 'number' ? !Number.isFinite(value) : ZERO_IN_DATE.test(String(value))) return false;
  return EXACT_TYPES.includes(property.runtimeType) && !property.customType;
}

/** Whether the column may hold something else that is loaded as this value: a boolean 2, JSON's null, a zero date. */
function hasOtherForms({ kind, runtimeType }: EntityProperty, value: unknown): boolean {
  return kind === ReferenceKind.SCALAR && (value === true || (value === null && !EXACT_TYPES.includes(runtimeType)));
}
