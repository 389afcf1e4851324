import { NOT_NULL, type LinkedReference, type Relation } from '#checker';
import { idText } from '../keys.js';
import { onlyRow, relatedTo, type Assignment } from './assignment.js';
import { findTargets } from './link-targets.js';
import type { Plan } from './plan.js';
import { setFarKeys, setOwnKeys, type Relink } from './set-keys.js';
import type { PlannedRow } from './planned-row.js';

interface Setting extends Assignment<LinkedReference> {
  readonly target: PlannedRow | null;
}

/** Sets or clears a link to one row. */
export async function planLinkedReferences(
  plan: Plan,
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
  const curious = group.filter(({ data }) => !owning || partial || data.remove.length > 0).map(({ row }) => row);
  const present = await relatedTo(plan, relation, curious, { sight: 'caller' });

  const settings = group.flatMap(({ row, data }): Setting[] => {
    if (data.target != null) return [{ row, data, target: targetOf(data.target) }];
    const emptied = data.target === null && (!partial || (present(row).size > 0 && !row.references.has(property)));
    // A new row has no link to keep, so `@del` leaves it without one.
    if (row.isNew && relation.required && data.remove.length > 0) plan.fault(data, NOT_NULL);
    const clears = emptied || data.remove.some(({ id }) => present(row).has(idText(id)));
    return clears ? [{ row, data, target: null }] : [];
  });
  for (const { row, data, target } of settings) {
    if (partial && target && row.references.get(property)) plan.fault(data, 'cannot be set along with another target');
    if (!target && !relation.nullable) plan.fault(data, NOT_NULL);
    row.write(relation, target && target.id);
  }
  if (owning) return setOwnKeys(plan, relation, settings);

  const relinks = settings.flatMap(({ row, data, target }): Relink[] => {
    const former = onlyRow(present(row));
    if ((former ?? null) === target) return [];
    return [{ row, place: data, add: target ? [target] : [], remove: former ? [former] : [] }];
  });
  await setFarKeys(plan, relation, relinks);
}
