import type { DataPlace, Relation } from '#checker';
import { hasRules, holdingProperty } from '../../schema/schema.js';
import { notFound } from '../errors.js';
import { membersOf } from '../keys.js';
import { relatedTo } from './assignment.js';
import { lockRows } from './locks.js';
import type { WritePlan } from './plan.js';
import type { PlannedRow } from './planned-row.js';
import { connect, disconnect, guardFarSide } from './relations.js';

/** The links that one row really gains and loses. */
export interface Relink {
  readonly row: PlannedRow;
  readonly place: DataPlace;
  readonly add: readonly PlannedRow[];
  readonly remove: readonly PlannedRow[];
  /** Those of `add` that are linked already, unseen by the caller. They are not linked twice. */
  readonly stored?: ReadonlySet<PlannedRow>;
}

interface KeySetting {
  readonly row: PlannedRow;
  readonly target: PlannedRow | null;
}

/** Changes links from the side that holds the foreign key. */
export async function setOwnKeys(plan: WritePlan, relation: Relation, settings: readonly KeySetting[]): Promise<void> {
  const property = holdingProperty(plan.schema, relation);
  for (const { row, target } of settings) {
    row.references.set(property, target);
    if (target) guardFarSide(relation, target);
  }
  for (const way of waysOf(plan, relation)) await leaveFormerTargets(plan, way, settings, relation);
}

/** Changes links from the other side, which is an update of the rows that hold the key. */
export async function setFarKeys(plan: WritePlan, relation: Relation, relinks: readonly Relink[]): Promise<void> {
  const { schema } = plan;
  const { inverse } = relation;
  const deletesOrphans = schema.link(relation).property?.orphanRemoval;
  await lockFarRows(plan, relation, relinks);

  for (const { row, place, add, remove } of relinks) {
    if (deletesOrphans) for (const far of remove) plan.orphans.push({ row: far, relation });
    const cleared = deletesOrphans ? [] : remove;
    const obstacle = obstacleTo(plan, relation, add.length > 0, cleared.length > 0);
    if (obstacle) plan.fault(place, obstacle);
    for (const far of cleared) {
      updateFarRow(plan, relation, far, null);
      disconnect(schema, row, relation, far);
    }
    for (const far of add) {
      updateFarRow(plan, relation, far, row.id);
      connect(schema, row, relation, far);
    }
  }
  const taken = relinks.flatMap(({ row, add }) => add.map((far) => ({ row: far, target: row })));
  for (const way of inverse ? waysOf(plan, inverse) : []) await leaveFormerTargets(plan, way, taken, relation);
}

export async function lockFarRows(plan: WritePlan, relation: Relation, relinks: readonly Relink[]): Promise<void> {
  await lockRows(
    plan,
    relation.target,
    relinks.flatMap(({ add, remove }) => [...add, ...remove]),
  );
  for (const { place, add, remove } of relinks) {
    const gone = [...add, ...remove].find((row) => !row.locked);
    if (gone) throw notFound(relation.target, gone.id, place);
  }
}

export function updateFarRow(plan: WritePlan, relation: Relation, far: PlannedRow, value: unknown): void {
  plan.update(far);
  plan.markOwnersUpdated(far, true);
  if (relation.inverse) far.write(relation.inverse, value);
  guardFarSide(relation, far);
}

function obstacleTo({ schema }: WritePlan, relation: Relation, adds: boolean, clears: boolean): string | undefined {
  const { inverse, target } = relation;
  const { primary, nullable } = holdingProperty(schema, relation);
  const isFixed = primary || inverse?.role === 'parent' || (inverse && schema.link(inverse).derive);
  if (isFixed && (adds || clears)) return `cannot be changed from this side`;
  return clears && !nullable ? `cannot remove the link, since each ${target.name} must have one` : undefined;
}

/** A polymorphic property is one relation for each target, and its former target may be behind any of them. */
function waysOf({ schema }: WritePlan, relation: Relation): Relation[] {
  const { property } = schema.link(relation);
  if (!property?.polymorphic) return [relation];
  const relations = membersOf(relation.entity).filter((member) => member.kind === 'relation');
  return relations.filter((each) => schema.link(each).property === property);
}

/** The rows that lose a link matter where their side has a rule, or `orphanRemoval` deletes them. */
async function leaveFormerTargets(
  plan: WritePlan,
  relation: Relation,
  settings: readonly KeySetting[],
  named: Relation,
): Promise<void> {
  const { inverse } = relation;
  const deletesOrphans = plan.schema.link(relation).property?.orphanRemoval;
  if (!deletesOrphans && !(inverse && hasRules(plan.schema.link(inverse)))) return;

  const present = await relatedTo(
    plan,
    relation,
    settings.map(({ row }) => row),
    { visibility: 'all' },
  );
  const former = settings.flatMap(({ row, target }) => [...present(row).values()].filter((each) => each !== target));
  if (inverse) for (const row of former) row.ruledMembers.set(inverse, named);
  if (!deletesOrphans) return;
  for (const row of await lockRows(plan, relation.target, former)) plan.orphans.push({ row, relation });
}
