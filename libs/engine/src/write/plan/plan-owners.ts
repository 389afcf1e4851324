import type { LinkedReference, Relation } from '#checker';
import { notFound } from '../errors.js';
import { sameId } from '../keys.js';
import { onlyRow, relatedTo, type Assignment } from './assignment.js';
import { findTargets } from './link-targets.js';
import { lockRows } from './locks.js';
import { move } from './moves.js';
import { planDeletes } from './plan-deletes.js';
import { alreadyFilled, occupants } from './plan-owned.js';
import type { WritePlan } from './plan.js';
import type { PlannedRow } from './planned-row.js';
import { adopt } from './relations.js';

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
    if (row.nested) plan.fault(data, 'must be the row that this one is nested in');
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
    row.write(parent, owner.id);
    if (row.isNew) adopt(plan, owner, owned, row, data);
    else move(plan, row, owner, data);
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
