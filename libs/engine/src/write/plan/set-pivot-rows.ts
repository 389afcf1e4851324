import type { Entity, Relation } from '#checker';
import { holdingProperty, type PivotJoin } from '../../schema/schema.js';
import { findByValues } from '../find/by-values.js';
import { lockIslands } from './locks.js';
import { planDeletes } from './plan-deletes.js';
import type { WritePlan } from './plan.js';
import { idsOf, type PlannedRow } from './planned-row.js';
import { adopt, connect, guardFarSide, pivotEnd } from './relations.js';
import { lockFarRows, updateFarRow, type Relink } from './set-keys.js';

/** Changes many-to-many links. Each belongs to the row on MikroORM's owning side. */
export async function setPivotRows(
  plan: WritePlan,
  relation: Relation,
  join: PivotJoin,
  relinks: readonly Relink[],
): Promise<void> {
  const { owning } = plan.schema.link(relation);
  const property = holdingProperty(plan.schema, relation);
  if (!owning || join.entity?.parent) await lockFarRows(plan, relation, relinks);

  for (const relink of relinks) {
    for (const [operation, operator] of [
      ['add', '@add'],
      ['remove', '@del'],
    ] as const) {
      for (const far of relink[operation]) {
        const [holder, target] = owning ? [relink.row, far] : [far, relink.row];
        if (owning) guardFarSide(relation, far);
        else updateFarRow(plan, relation, far, { [operator]: [target.id] });
        holder.changedWithin = true;
        if (!join.entity && !relink.stored?.has(far)) holder.linksOf(property)[operation].push(target);
      }
    }
    if (!join.entity) plan.countWrites(relink.add.length + relink.remove.length);
  }
  if (join.entity) await setMarkedRows(plan, join, join.entity, relinks);
}

/** The rows of a marked pivot entity are created and deleted like any other, with their rules, guards and hooks. */
async function setMarkedRows(
  plan: WritePlan,
  join: PivotJoin,
  pivot: Entity,
  relinks: readonly Relink[],
): Promise<void> {
  const near = pivotEnd(plan.schema, pivot, join.enter.to);
  const far = pivotEnd(plan.schema, pivot, join.leave.from);
  const pairs = relinks.flatMap(({ row, remove }) => remove.map((target) => [row.id, target.id]));
  const found = await findByValues(plan.context, pivot, [near, far], pairs, { visibility: 'all' });
  await planDeletes(plan, await lockIslands(plan, pivot, idsOf(found.flat())));

  for (const { row, place, add, stored } of relinks) {
    for (const target of add.filter((each) => !stored?.has(each))) {
      const link = plan.create(pivot, place);
      attach(plan, link, near, row);
      attach(plan, link, far, target);
    }
  }
}

function attach(plan: WritePlan, link: PlannedRow, end: Relation, row: PlannedRow): void {
  link.write(end, row.id);
  if (end.role === 'parent') return adopt(plan, row, end.inverse as Relation, link);
  plan.newLinks.push({ relation: end, from: link, to: row, place: link.place });
  connect(plan.schema, link, end, row);
  guardFarSide(end, row);
}
