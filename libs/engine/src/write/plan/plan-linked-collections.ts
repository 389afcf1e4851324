import type { LinkedCollection, Relation } from '#checker';
import { idText } from '../keys.js';
import { relatedTo, type Assignment } from './assignment.js';
import { findTargets } from './link-targets.js';
import type { Plan } from './plan.js';
import { idsOf, type PlannedRow } from './planned-row.js';
import { setFarKeys, type Relink } from './set-keys.js';
import { setPivotRows } from './set-pivot-rows.js';

/** Works out which links really change. Only replacing a set looks at more links than the data names. */
export async function planLinkedCollections(
  plan: Plan,
  relation: Relation,
  group: readonly Assignment<LinkedCollection>[],
): Promise<void> {
  const { join, owning } = plan.schema.link(relation);
  const data = [...new Set(group.map((each) => each.data))];
  const rows = group.map(({ row }) => row);
  const added = data.flatMap(({ add }) => add);
  const targetOf = await findTargets(plan, relation, added);

  const only = data.some(({ whole }) => whole) ? undefined : idsOf(data.flatMap(({ remove }) => remove));
  const readable = await relatedTo(plan, relation, rows, { sight: 'caller', only });
  // A link that the caller cannot see is still not made twice.
  const linked = await relatedTo(plan, relation, rows, { sight: 'all', only: idsOf(added) });
  const isOrdered = owning && join.kind === 'pivot' && join.order !== undefined;

  const relinks = group.map(({ row, data: each }): Relink => {
    row.write(relation, each.whole ? idsOf(each.add) : { '@add': idsOf(each.add), '@del': idsOf(each.remove) });
    const wanted = new Set(each.add.map(({ id }) => targetOf(id)));
    const present = readable(row);
    const leaving = each.whole ? [...present.values()] : each.remove.flatMap(({ id }) => present.get(idText(id)) ?? []);
    // An ordered set is rewritten, since its order is that in which its links were made.
    const remove = new Set(isOrdered ? leaving : leaving.filter((target) => !wanted.has(target)));
    const already = linked(row);
    const isNeeded = (target: PlannedRow): boolean => remove.has(target) || !already.has(idText(target.id));
    return { row, place: each, add: [...wanted].filter(isNeeded), remove: [...remove] };
  });
  await (join.kind === 'pivot' ? setPivotRows(plan, relation, join, relinks) : setFarKeys(plan, relation, relinks));
}
