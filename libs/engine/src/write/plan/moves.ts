import type { DataPlace, Entity, Relation } from '#checker';
import { holdingProperty } from '../../schema/schema.js';
import { forbiddenMember } from '../errors.js';
import { CANDIDATES, findByIds, rowOf } from '../find/look-up.js';
import { idOf, type Term } from '../find/terms.js';
import { idText, sameId } from '../keys.js';
import { lockIslands } from './locks.js';
import type { WritePlan } from './plan.js';
import { idsOf, type PlannedRow } from './planned-row.js';
import { adopt, disconnect } from './relations.js';

/** The id of a detail, in the data of an owner that does not have it. */
export interface Stray {
  readonly owner: PlannedRow;
  readonly id: unknown;
}

/** Gives the readable detail with that id under another owner in the same island, if there is one. */
export type Movable = (stray: Stray) => PlannedRow | undefined;

export async function findMovable(plan: WritePlan, owned: Relation, strays: readonly Stray[]): Promise<Movable> {
  const { target } = owned;
  // An island has one master, and a key that holds the owner cannot change.
  const candidates =
    owned.entity.parent && !target.parent?.primary ? strays.filter(({ owner }) => !owner.master.isNew) : [];
  const readable = await findByIds(plan.context, rowOf(target), idsOf(candidates), {
    visibility: 'caller',
    ...CANDIDATES,
  });
  const found = await findByIds(plan.context, rowOf(target), idsOf(readable), {
    visibility: 'all',
    select: [masterIdOf(target)],
  });
  const masters = new Map(found.map(({ id, values }) => [idText(id), values[0]]));
  const isInIsland = ({ owner, id }: Stray): boolean =>
    masters.has(idText(id)) && sameId(masters.get(idText(id)), owner.master.id);
  await lockIslands(plan, target, idsOf(candidates.filter(isInIsland)));
  return (stray) => {
    const row = isInIsland(stray) ? plan.known(target, stray.id) : undefined;
    return row?.locked && row.owner !== stray.owner ? row : undefined;
  };
}

/** Gives a stored detail another owner, which is an update of both. */
export function move(plan: WritePlan, row: PlannedRow, owner: PlannedRow, place: DataPlace): void {
  const parent = row.entity.parent as Relation;
  const owned = parent.inverse as Relation;
  if (plan.schema.link(parent).unlisted && !plan.context.caller.trusted)
    throw forbiddenMember(parent, { entity: row.entity, member: parent, action: 'update' }, row.place);
  plan.update(row);
  plan.markOwnersUpdated(row, true);
  if (row.owner && plan.schema.link(owned).owning) {
    plan.leftEmpty.push({ owner: row.owner, owned, place });
    disconnect(plan.schema, row.owner, owned, row);
  }
  row.movedFrom = row.owner;
  row.write(parent, owner.id);
  adopt(plan, owner, owned, row, place);
}

/** Once the deletes are planned, since an owner that goes needs no detail. */
export function refuseEmptyOwners(plan: WritePlan): void {
  for (const { owner, owned, place } of plan.leftEmpty) {
    if (owned.nullable || owner.change === 'delete' || owner.references.get(holdingProperty(plan.schema, owned)))
      continue;
    plan.fault(place, `cannot move: its ${owned.entity.name} must have a "${owned.name}"`);
  }
}

function masterIdOf(detail: Entity): Term {
  const stepsFrom = ({ parent }: Entity): Relation[] => (parent ? [parent, ...stepsFrom(parent.target)] : []);
  return { name: 'master id', of: (row) => idOf(row, ...stepsFrom(detail)) };
}
