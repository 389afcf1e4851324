import type { Entity, Relation } from '#checker';
import { holdingProperty, isStoredIn, type Column, type Schema } from '../../schema/schema.js';
import { membersOf } from '../keys.js';
import type { WritePlan } from './plan.js';
import type { PlannedRow } from './planned-row.js';

/** Joins two rows through a foreign key, whichever of them holds it. */
export function connect(schema: Schema, from: PlannedRow, relation: Relation, to: PlannedRow): void {
  const [holder, target] = schema.link(relation).owning ? [from, to] : [to, from];
  holder.references.set(holdingProperty(schema, relation), target);
}

/** Clears the key between two rows, unless the statement has given it another value. */
export function disconnect(schema: Schema, from: PlannedRow, relation: Relation, to: PlannedRow): void {
  const holder = schema.link(relation).owning ? from : to;
  const property = holdingProperty(schema, relation);
  if (!holder.references.has(property)) holder.references.set(property, null);
}

/** Makes a row the detail of an owner. */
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

/** The rules on both properties of a relation apply from either side. */
export function guardFarSide(relation: Relation, target: PlannedRow): void {
  if (relation.inverse) target.ruledMembers.set(relation.inverse, relation);
}

/** The reference of a pivot entity that is stored in these columns. */
export function pivotEnd(schema: Schema, pivot: Entity, columns: readonly Column[]): Relation {
  return membersOf(pivot).find(
    (member) => member.kind === 'relation' && isStoredIn(schema, member, columns),
  ) as Relation;
}
