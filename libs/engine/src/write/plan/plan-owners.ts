import type { LinkedReference, Relation } from '#checker';
import { forbiddenMember, notFound } from '../errors.js';
import { sameId } from '../keys.js';
import { onlyRow, relatedTo, type Assignment } from './assignment.js';
import { findTargets } from './link-targets.js';
import { lockRows } from './locks.js';
import { planDeletes } from './plan-deletes.js';
import { adopt, alreadyFilled, occupants } from './plan-owned.js';
import type { WritePlan } from './plan.js';
import type { PlannedRow } from './planned-row.js';
import { disconnect } from './relations.js';

interface Move extends Assignment<LinkedReference> {
  readonly owner: PlannedRow;
}

/** `@parent` gives a new detail its owner, or moves a stored one. */
export async function planOwners(
  plan: WritePlan,
  parent: Relation,
  group: readonly Assignment<LinkedReference>[],
): Promise<void> {
  const moving = group.filter(({ row, data }) => {
    if (data.target === undefined || sameId(data.target, row.owner?.id)) return false;
    if (row.nested) plan.fault(data, 'must be the row that holds this one');
    return !row.nested;
  });
  const targetOf = await findTargets(
    plan,
    parent,
    moving.map(({ data }) => ({ ...data, id: data.target })),
  );
  const moves = moving.map((each): Move => ({ ...each, owner: targetOf(each.data.target) }));
  await lockRows(
    plan,
    parent.target,
    moves.map(({ owner }) => owner),
  );

  const owned = parent.inverse as Relation;
  if (!owned.many) await makeRoom(plan, owned, moves);
  for (const { row, data, owner } of moves) {
    if (!owner.locked) throw notFound(parent.target, owner.id, data);
    if (!row.isNew && plan.schema.link(parent).unlisted && !plan.context.caller.trusted) throw forbiddenMember(parent);
    if (row.owner && plan.schema.link(owned).owning) {
      if (!owned.nullable) plan.fault(data, `cannot change: its ${owned.entity.name} would be left without one`);
      disconnect(plan.schema, row.owner, owned, row);
    }
    row.write(parent, owner.id);
    adopt(plan, owner, owned, row, data);
  }
}

/** An owned reference holds one detail. The current one is replaced only under `@Owned({ replace: true })`. */
async function makeRoom(plan: WritePlan, owned: Relation, moves: readonly Move[]): Promise<void> {
  const owners = moves.map(({ owner }) => owner);
  const occupantOf = await occupants(plan, owned, owners);
  const replaceable = plan.schema.link(owned).replace ? owners.filter(occupantOf) : [];
  const readable = await relatedTo(plan, owned, replaceable, { visibility: 'caller' });

  const claimed = new Set<PlannedRow>();
  const deleted: PlannedRow[] = [];
  for (const { owner, data } of moves) {
    const replaced = onlyRow(readable(owner));
    if (claimed.has(owner) || (occupantOf(owner) && !replaced)) throw alreadyFilled(owned, data);
    claimed.add(owner);
    if (replaced) deleted.push(replaced);
  }
  await planDeletes(plan, deleted);
}
