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
import { findMovable, move, type Stray } from './moves.js';
import { idIn } from './own-key.js';
import type { WritePlan } from './plan.js';
import type { PlannedRow } from './planned-row.js';
import { adopt } from './relations.js';

/** Moves an item's row here from another owner in the island, if that is where it is. */
type MoveHere = (owner: PlannedRow, item: RowData) => Assignment | undefined;

/** Creates the detail, patches the present one, moves one here, or deletes it. */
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
  const vacant = group.flatMap(({ row, data }) => (data.row && present(row).size === 0 ? { row, data: data.row } : []));
  const isOccupied = await occupants(
    plan,
    relation,
    vacant.map(({ row }) => row),
  );
  const listed = group.flatMap(({ row, data }) =>
    data.row && idIn(plan, data.row, row) !== undefined ? [...present(row).values()] : [],
  );
  const moveHere = await movesFor(plan, relation, vacant, new Set(listed));
  // First, since the owner that a detail leaves may get a new one.
  const moves = new Map(vacant.map(({ row, data }) => [row, isOccupied(row) ? undefined : moveHere(row, data)]));

  return group.flatMap(({ row: owner, data }): Assignment[] => {
    const [row] = [...present(owner).values()].filter(({ movedFrom }) => !movedFrom);
    if (!data.row) {
      if (row) plan.drop(row, data);
      return [];
    }
    if (!row && isOccupied(owner)) throw alreadyFilled(relation, data);
    const moved = moves.get(owner);
    if (moved) return [moved];
    const { id } = data.row;
    const isForeign = id !== undefined && (row ? !sameId(id, row.id) : !owner.isNew && hasGeneratedKey(plan, data.row));
    if (isForeign) throw notFound(relation.target, id, data);
    return [row ? { row, data: data.row } : newDetail(plan, owner, relation, data.row)];
  });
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

  const listed = new Set<PlannedRow>();
  const strays = group.flatMap(({ row, data }) => {
    const own = present(row);
    const isStray = (item: RowData): boolean => {
      const found = own.get(idText(idIn(plan, item, row)));
      return !(found && listed.add(found));
    };
    return [...[...data.save, ...data.patch].filter(isStray), ...data.add].map((item) => ({ row, data: item }));
  });
  const moveHere = await movesFor(plan, relation, strays, listed);
  const owned = new Map(group.map(({ row }) => [row, present(row)]));
  return group.flatMap(({ row, data }) => planCollection(plan, row, data, owned.get(row) ?? new Map(), moveHere));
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

/** A row moves once, and not while its own owner still lists it. */
async function movesFor(
  plan: WritePlan,
  relation: Relation,
  items: readonly Assignment[],
  listed: ReadonlySet<PlannedRow>,
): Promise<MoveHere> {
  const strayOf = (owner: PlannedRow, item: RowData): Stray => ({ owner, id: idIn(plan, item, owner) });
  const strays = items.map(({ row, data }) => strayOf(row, data)).filter(({ id }) => id !== undefined);
  const movable = await findMovable(plan, relation, strays);
  return (owner, data) => {
    const row = movable(strayOf(owner, data));
    if (!row) return undefined;
    if (row.movedFrom || listed.has(row)) throw notFound(relation.target, row.id, data);
    row.place = { path: data.path, span: data.span };
    move(plan, row, owner, data);
    return { row, data };
  };
}

function planCollection(
  plan: WritePlan,
  owner: PlannedRow,
  data: OwnedCollection,
  present: ReadonlyMap<string, PlannedRow>,
  moveHere: MoveHere,
): Assignment[] {
  const { relation } = data;
  const removed = new Map(
    data.remove.map((each) => [present.get(idText(each.id)) ?? raise(notFound(relation.target, each.id, each)), each]),
  );
  const patchOf = (item: RowData): Assignment | undefined => {
    const row = present.get(idText(idIn(plan, item, owner)));
    if (!row) return moveHere(owner, item);
    return removed.has(row) ? undefined : { row, data: item };
  };
  const missing = (item: RowData): never => raise(notFound(relation.target, idIn(plan, item, owner), item));

  const patched = data.patch.flatMap((item) => {
    if (idIn(plan, item, owner) !== undefined) return patchOf(item) ?? missing(item);
    plan.fault(placeUnder(item, '@id'), 'is required');
    return [];
  });
  // Under a new owner, any other `@id` can only be the key that a new row is to have.
  const isCreate = (item: RowData): boolean => item.id === undefined || owner.isNew;
  const saved = data.save.map(
    (item) => patchOf(item) ?? (isCreate(item) ? newDetail(plan, owner, relation, item) : missing(item)),
  );
  const added = data.add.map((item) => moveHere(owner, item) ?? newDetail(plan, owner, relation, item));

  const kept = new Set(saved.map(({ row }) => row));
  for (const row of data.whole ? present.values() : removed.keys())
    if (!kept.has(row)) plan.drop(row, removed.get(row) ?? data);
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
