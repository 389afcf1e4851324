import {
  type ChangeSet,
  ChangeSetType,
  type EntityMetadata,
  type EntityProperty,
  ReferenceKind,
} from '@mikro-orm/core';
import { holdsForeignKey } from '../../schema/columns.js';
import type { ChangedRow } from './changes.js';

/** A longer text is unlikely to be a key, and is not kept. */
const MAX_LENGTH = 200;

type Data = Readonly<Record<string, unknown>>;
/** The values that are not null; undefined where they are not known. */
type Known = string[] | undefined;

const columnProperties = new WeakMap<EntityMetadata, EntityProperty[]>();

/**
 * What a change set says of its row. Unless it `isFresh`, the entity may have been loaded long ago, and another program
 * may have moved the row since: then only the key and the written values count.
 */
export function changedRow(changeSet: ChangeSet<object>, isFresh: boolean): ChangedRow {
  const { type, meta } = changeSet;
  const [before, written] = [(changeSet.originalEntity ?? {}) as Data, changeSet.payload as Data];
  const isNew = type === ChangeSetType.CREATE;
  const key = keyOf(changeSet);
  const values = new Map<string, string[]>();
  const unknown = new Set<string>();
  const updated: string[] = [];

  for (const property of propertiesWithColumns(meta)) {
    const { name, primary, fieldNames } = property;
    const isWritten = name in written && !isDeletion(changeSet);
    const held = primary ? (before[name] ?? key[name]) : isFresh ? before[name] : undefined;
    const states = isNew ? [primary ? key[name] : written[name]] : isWritten ? [held, written[name]] : [held];
    if (isWritten && !isNew) updated.push(...fieldNames);
    for (const [index, column] of fieldNames.entries()) {
      const known = states.map((state) => valuesIn(property, state, index));
      if (known.includes(undefined)) unknown.add(column);
      else values.set(column, [...new Set([...(values.get(column) ?? []), ...(known.flat() as string[])])]);
    }
  }
  // Several properties may share a column.
  for (const column of unknown) values.delete(column);
  const lost = isDeletion(changeSet) || updated.filter((column) => unknown.has(column));
  return { values: Object.fromEntries(values), lost, updated };
}

export function isDeletion({ type }: ChangeSet<object>): boolean {
  return type === ChangeSetType.DELETE || type === ChangeSetType.DELETE_EARLY;
}

function keyOf(changeSet: ChangeSet<object>): Data {
  const key = changeSet.getPrimaryKey(true);
  return typeof key === 'object' && key !== null ? (key as Data) : {};
}

function valuesIn({ fieldNames, polymorphic, targetKey }: EntityProperty, value: unknown, index: number): Known {
  if (value === null) return [];
  // The unit of work keeps these in another form than their columns do.
  if (polymorphic || targetKey) return undefined;
  if (fieldNames.length === 1) return textOf(value);
  const parts = Array.isArray(value) ? value.flat(Infinity) : [];
  return parts.length === fieldNames.length ? textOf(parts[index]) : undefined;
}

export function textOf(value: unknown): Known {
  const isExact = typeof value === 'bigint' || Number.isSafeInteger(value);
  return isExact || (typeof value === 'string' && value.length <= MAX_LENGTH) ? [String(value)] : undefined;
}

function propertiesWithColumns(meta: EntityMetadata): EntityProperty[] {
  let found = columnProperties.get(meta);
  if (!found) {
    found = meta.props.filter(
      (each) =>
        (each.kind === ReferenceKind.SCALAR || holdsForeignKey(each)) &&
        each.persist !== false &&
        !each.formula &&
        each.fieldNames?.length > 0,
    );
    columnProperties.set(meta, found);
  }
  return found;
}
