import {
  placeUnder,
  type DataPlace,
  type OwnedCollection,
  type OwnedReference,
  type Relation,
  type RowData,
} from '#checker';
import { conflict, notFound } from '../errors.js';
import { idText, keyParts, sameId } from '../keys.js';
import { onlyRow, relatedTo, type Assignment } from './assignment.js';
import { idIn } from './own-key.js';
import { planDeletes } from './plan-deletes.js';
import type { WritePlan } from './plan.js';
import type { PlannedRow } from './planned-row.js';
import { connect, guardFarSide } from './relations.js';

/** Creates the detail, patches the present one, or deletes it. */
export async function planOwnedReferences(
  plan: WritePlan,
  relation: Relation,
  group: readonly Assignment<OwnedReference>[],
): Promise<Assignment[]> {
  const present = await relatedTo(
    plan,
    relation,
    group.map(({ row }) => row),
    { visibility: 'caller' },
  );
  const vacant = group.filter(({ row, data }) => data.row && present(row).size === 0);
  const isOccupied = await occupants(
    plan,
    relation,
    vacant.map(({ row }) => row),
  );

  const deleted: PlannedRow[] = [];
  const below = group.flatMap(({ row: owner, data }): Assignment[] => {
    const row = onlyRow(present(owner));
    if (!data.row) {
      if (row) deleted.push(row);
      return [];
    }
    if (!row && isOccupied(owner)) throw alreadyFilled(relation, data);
    const { id } = data.row;
    const isForeign = id !== undefined && (row ? !sameId(id, row.id) : !owner.isNew && hasGeneratedKey(plan, data.row));
    if (isForeign) throw notFound(relation.target, id, data);
    return [row ? { row, data: data.row } : newDetail(plan, owner, relation, data.row)];
  });
  await planDeletes(plan, deleted);
  return below;
}

export async function planOwnedCollections(
  plan: WritePlan,
  relation: Relation,
  group: readonly Assignment<OwnedCollection>[],
): Promise<Assignment[]> {
  const named = group.flatMap(({ row, data }) => [
    ...data.patch.map((patch) => idIn(plan, patch, row)).filter((id) => id !== undefined),
    ...data.remove.map(({ id }) => id),
  ]);
  const only = group.some(({ data }) => data.whole) ? undefined : named;
  const present = await relatedTo(
    plan,
    relation,
    group.map(({ row }) => row),
    { visibility: 'caller', only },
  );

  const deleted: PlannedRow[] = [];
  const below = group.flatMap(({ row, data }) => planCollection(plan, row, data, present(row), deleted));
  await planDeletes(plan, deleted);
  return below;
}

/** The detail that fills each owner's reference, whether or not the caller can read it. */
export async function occupants(
  plan: WritePlan,
  relation: Relation,
  owners: readonly PlannedRow[],
): Promise<(owner: PlannedRow) => PlannedRow | undefined> {
  // A detail that holds its own key and is filtered out, as by soft delete, is for the database's index to judge.
  const visibility = plan.schema.link(relation).owning ? 'all' : 'filtered';
  const related = await relatedTo(plan, relation, owners, { visibility });
  return (owner) => onlyRow(related(owner));
}

export function alreadyFilled(relation: Relation, place: DataPlace): Error {
  return conflict(`This ${relation.entity.name} already has its "${relation.name}"`, place);
}

export function adopt(
  plan: WritePlan,
  owner: PlannedRow,
  relation: Relation,
  detail: PlannedRow,
  place = detail.place,
): void {
  plan.newLinks.push({ relation, from: owner, to: detail, place });
  detail.owner = owner;
  plan.markOwnersUpdated(detail, true);
  connect(plan.schema, owner, relation, detail);
  guardFarSide(relation, detail);
}

function planCollection(
  plan: WritePlan,
  owner: PlannedRow,
  data: OwnedCollection,
  present: ReadonlyMap<string, PlannedRow>,
  deleted: PlannedRow[],
): Assignment[] {
  const { relation } = data;
  const removed = new Set(
    data.remove.map((each) => present.get(idText(each.id)) ?? raise(notFound(relation.target, each.id, each))),
  );
  const patchOf = (item: RowData): Assignment | undefined => {
    const row = present.get(idText(idIn(plan, item, owner)));
    return row && !removed.has(row) ? { row, data: item } : undefined;
  };
  const missing = (item: RowData): never => raise(notFound(relation.target, idIn(plan, item, owner), item));

  const patched = data.patch.flatMap((item) => {
    if (idIn(plan, item, owner) !== undefined) return patchOf(item) ?? missing(item);
    plan.fault(placeUnder(item, '@id'), 'is required');
    return [];
  });
  // Under a new owner, `@id` can only be the key that a new row is to have.
  const isCreate = (item: RowData): boolean => item.id === undefined || owner.isNew;
  const saved = data.save.map(
    (item) => patchOf(item) ?? (isCreate(item) ? newDetail(plan, owner, relation, item) : missing(item)),
  );
  const added = data.add.map((item) => newDetail(plan, owner, relation, item));

  const kept = new Set(saved.map(({ row }) => row));
  for (const row of data.whole ? present.values() : removed) if (!kept.has(row)) deleted.push(row);
  return [...patched, ...saved, ...added];
}

function newDetail(plan: WritePlan, owner: PlannedRow, relation: Relation, data: RowData): Assignment {
  const row = plan.create(data.entity, data);
  adopt(plan, owner, relation, row);
  return { row, data };
}

function hasGeneratedKey(plan: WritePlan, { entity }: RowData): boolean {
  return keyParts(plan.schema, entity).some(({ member }) => !member.input);
}

function raise(error: Error): never {
  throw error;
}
