import { ReferenceKind, type EntityMetadata } from '@mikro-orm/core';
import { rootOf } from '#checker';
import type { Schema } from '../../schema/schema.js';
import type { WritePlan } from '../plan/plan.js';
import type { PlannedRow } from '../plan/planned-row.js';
import { derivedMembers } from './fill.js';

/** The rows of one flush. */
export interface FlushStep {
  readonly creates: readonly PlannedRow[];
  readonly updates: readonly PlannedRow[];
  readonly deletes: readonly PlannedRow[];
}

/**
 * One flush inserts, then updates, then deletes, so a new row would meet the unique key of the row that it replaces.
 * What frees a key therefore goes in an earlier flush. Most statements need only one, and no row is in two.
 */
export function flushStepsOf({ schema, rows }: WritePlan): FlushStep[] {
  const creates = rows.filter((row) => row.isNew);
  const updates = rows.filter((row) => row.change === 'update' && needsUpdate(schema, row));
  const deletes = rows.filter((row) => row.change === 'delete');

  const [lateDeletes, earlyDeletes] = partition(deletes, stillReferredTo(schema, updates, deletes));
  const growing = new Set(creates.map(({ entity }) => rootOf(entity)));
  const [earlyUpdates, lateUpdates] = partition(
    updates,
    (row) => !needsNewRow(row) && (growing.has(rootOf(row.entity)) || releasesOneToOne(row)),
  );
  const [firstLate = [], ...otherLate] = deleteLayers(schema, lateDeletes);
  const deleting = (layer: readonly PlannedRow[]): FlushStep => ({ creates: [], updates: [], deletes: layer });
  return [
    ...deleteLayers(schema, earlyDeletes).map(deleting),
    { creates: [], updates: earlyUpdates, deletes: [] },
    { creates, updates: lateUpdates, deletes: firstLate },
    ...otherLate.map(deleting),
  ].filter((step) => step.creates.length + step.updates.length + step.deletes.length > 0);
}

export function needsNewVersion(schema: Schema, row: PlannedRow): boolean {
  return row.changedWithin && Boolean(schema.table(row.entity).meta.versionProperty);
}

export function needsUpdate(schema: Schema, row: PlannedRow): boolean {
  if (row.fields.size > 0 || row.references.size > 0 || needsNewVersion(schema, row)) return true;
  if ([...row.links.values()].some(({ add }) => add.length > 0)) return true;
  return row.changedWithin && derivedMembers(schema, row.entity, false).length > 0;
}

/** An update that changes a reference may be letting go of a deleted row. That row waits, and so does its island. */
function stillReferredTo(
  schema: Schema,
  updates: readonly PlannedRow[],
  deletes: readonly PlannedRow[],
): (row: PlannedRow) => boolean {
  const targets = new Set<EntityMetadata | undefined>(
    updates.flatMap(({ references }) => Array.from(references.keys(), ({ targetMeta }) => targetMeta?.root)),
  );
  const top = (row: PlannedRow): PlannedRow => (row.owner && row.isCovered ? top(row.owner) : row);
  const waiting = new Set(deletes.filter(({ entity }) => targets.has(schema.table(entity).meta.root)).map(top));
  return (row) => waiting.has(top(row));
}

/**
 * Under table-per-type inheritance, one flush may delete a row of a subclass before the details that refer to it,
 * whichever of its tables they refer to. So the rows with the most such owners above them go first.
 */
function deleteLayers(schema: Schema, deletes: readonly PlannedRow[]): PlannedRow[][] {
  if (deletes.length === 0) return [];
  const depthOf = ({ entity: { parent }, owner, isCovered }: PlannedRow): number => {
    if (!parent || !owner || !isCovered) return 0;
    const refersToSubclass = schema.link(parent).owning && schema.table(owner.entity).meta.tptParent !== undefined;
    return depthOf(owner) + Number(refersToSubclass);
  };
  return [...Map.groupBy(deletes, depthOf)].sort(([a], [b]) => b - a).map(([, layer]) => layer);
}

export function needsNewRow({ references, links }: PlannedRow): boolean {
  const targets = [...references.values(), ...[...links.values()].flatMap(({ add }) => add)];
  return targets.some((target) => target?.isNew);
}

function releasesOneToOne({ references }: PlannedRow): boolean {
  return [...references].some(([{ kind }, target]) => kind === ReferenceKind.ONE_TO_ONE && target === null);
}

function partition<T>(items: readonly T[], test: (item: T) => boolean): [yes: T[], no: T[]] {
  return [items.filter(test), items.filter((item) => !test(item))];
}
