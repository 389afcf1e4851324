import { NOT_NULL, type LinkedCollection, type LinkedReference, type Relation } from '#checker';
import { keepsOrder } from '../../schema/schema.js';
import { idText } from '../keys.js';
import { onlyRow, relatedTo, type Assignment } from './assignment.js';
import { findTargets } from './link-targets.js';
import type { WritePlan } from './plan.js';
import { idsOf, type PlannedRow } from './planned-row.js';
import { setFarKeys, setOwnKeys, type Relink } from './set-keys.js';
import { setPivotRows } from './set-pivot-rows.js';

interface LinkAssignment extends Assignment<LinkedReference> {
  readonly target: PlannedRow | null;
}

/** Sets or clears a link to one row. */
export async function planLinkedReferences(
  plan: WritePlan,
  relation: Relation,
  group: readonly Assignment<LinkedReference>[],
): Promise<void> {
  const { owning, property } = plan.schema.link(relation);
  // One target's view of a polymorphic link clears it only where it leads to that target.
  const partial = property?.polymorphic === true;
  const named = group.flatMap(({ data }) =>
    data.target == null ? [] : [{ path: data.path, span: data.span, id: data.target }],
  );
  const targetOf = await findTargets(plan, relation, named);
  const needingCurrent = group.filter(({ data }) => !owning || partial || data.remove.length > 0).map(({ row }) => row);
  const present = await relatedTo(plan, relation, needingCurrent, { visibility: 'caller' });

  const settings = group.flatMap(({ row, data }): LinkAssignment[] => {
    if (data.target != null) return [{ row, data, target: targetOf(data.target) }];
    const emptied = data.target === null && (!partial || (present(row).size > 0 && !row.references.has(property)));
    // A new row has no link to keep, so `@del` leaves it without one.
    if (row.isNew && relation.required && data.remove.length > 0) plan.fault(data, NOT_NULL);
    const clears = emptied || data.remove.some(({ id }) => present(row).has(idText(id)));
    return clears ? [{ row, data, target: null }] : [];
  });
  for (const { row, data, target } of settings) {
    if (partial && target && row.references.get(property))
      plan.fault(data, 'cannot be set together with another target of the same polymorphic relation');
    if (!target && !relation.nullable) plan.fault(data, NOT_NULL);
    row.write(relation, target && target.id);
    if (target) plan.newLinks.push({ relation, from: row, to: target, place: data });
  }
  if (owning) return setOwnKeys(plan, relation, settings);

  const relinks = settings.flatMap(({ row, data, target }): Relink[] => {
    const former = onlyRow(present(row));
    if ((former ?? null) === target) return [];
    return [{ row, place: data, add: target ? [target] : [], remove: former ? [former] : [] }];
  });
  await setFarKeys(plan, relation, relinks);
}

/** Works out which links really change. Only replacing a set looks at more links than the data names. */
export async function planLinkedCollections(
  plan: WritePlan,
  relation: Relation,
  group: readonly Assignment<LinkedCollection>[],
): Promise<void> {
  const { join } = plan.schema.link(relation);
  const data = [...new Set(group.map((each) => each.data))];
  const rows = group.map(({ row }) => row);
  const added = data.flatMap(({ add }) => add);
  const targetOf = await findTargets(plan, relation, added);

  const only = data.some(({ whole }) => whole) ? undefined : idsOf([...added, ...data.flatMap(({ remove }) => remove)]);
  const readable = await relatedTo(plan, relation, rows, { visibility: 'caller', only });
  // A link that the caller cannot see meets the rules as a new one does, or the answer would give it away.
  const linked = await relatedTo(plan, relation, rows, { visibility: 'all', only: idsOf(added) });
  const isOrdered = keepsOrder(plan.schema.link(relation));

  const relinks = group.map(({ row, data: each }): Relink => {
    row.write(relation, each.whole ? idsOf(each.add) : { '@add': idsOf(each.add), '@del': idsOf(each.remove) });
    const wanted = new Set(each.add.map(({ id }) => targetOf(id)));
    const present = readable(row);
    const leaving = each.whole ? [...present.values()] : each.remove.flatMap(({ id }) => present.get(idText(id)) ?? []);
    // An ordered set is rewritten, since its order is that in which its links were made.
    const remove = new Set(isOrdered ? leaving : leaving.filter((target) => !wanted.has(target)));
    const already = linked(row);
    const add = [...wanted].filter((target) => remove.has(target) || !present.has(idText(target.id)));
    const stored = new Set(add.filter((target) => !remove.has(target) && already.has(idText(target.id))));
    const places = new Map(each.add.map((item) => [targetOf(item.id), item]));
    for (const to of add) plan.newLinks.push({ relation, from: row, to, place: places.get(to) ?? each });
    return { row, place: each, add, remove: [...remove], stored };
  });
  await (join.kind === 'pivot' ? setPivotRows(plan, relation, join, relinks) : setFarKeys(plan, relation, relinks));
}
