import { isDeepStrictEqual } from 'node:util';
import type { EntityProperty } from '@mikro-orm/core';
import { type Entity, isA, type Member, type Relation, type ValueType } from '#checker';
import type { LinkChange, RowValues } from '../../request/changes.js';
import { toJsonData } from '../../request/json-form.js';
import { mappingOf, PARENT_PROPERTY, type Schema } from '../../schema/schema.js';
import { findRelated } from '../find/look-up.js';
import { readStored } from '../find/stored-rows.js';
import { valueOf } from '../find/terms.js';
import { isSameValue } from '../form/same-value.js';
import { idText, membersOf } from '../keys.js';
import { memoize } from '../memoize.js';
import { relationsOf } from '../plan/plan-deletes.js';
import type { WritePlan } from '../plan/plan.js';
import { idsOf, type PlannedRow } from '../plan/planned-row.js';

export type Links = Record<string, LinkChange>;

/** The fields and references that the row's own tables hold, hidden ones too. */
export function storedMembers(schema: Schema, entity: Entity): readonly Member[] {
  return memoize(entity, 'stored members', () => {
    const stored = membersOf(entity).filter((member) => isStored(schema, member) && member.name !== PARENT_PROPERTY);
    const propertyOf = (member: Member): EntityProperty | undefined => mappingOf(schema, member).property;
    // A hidden reference to the owner is there under its own name too.
    const isTwin = (member: Member): boolean =>
      member.name === '@parent' && stored.some((other) => other !== member && propertyOf(other) === propertyOf(member));
    return stored.filter((member) => !isTwin(member));
  });
}

function isStored(schema: Schema, member: Member): boolean {
  const { property } = mappingOf(schema, member);
  if (!property || property.persist === false || property.formula || property.embedded) return false;
  return member.kind === 'field' || (!member.many && schema.link(member).owning && member.target.key !== undefined);
}

/** What the database holds for each row now. One statement for each entity. */
export async function readRows(
  { schema, context }: WritePlan,
  rows: readonly PlannedRow[],
): Promise<Map<PlannedRow, RowValues>> {
  const all = new Map<PlannedRow, RowValues>();
  for (const [entity, group] of Map.groupBy(rows, (row) => row.entity)) {
    const members = storedMembers(schema, entity);
    const terms = members.map(valueOf).map((term) => ({ ...term, name: `whole ${term.name}`, whole: true }));
    for (const [row, values] of await readStored(context, entity, group, terms))
      all.set(row, Object.fromEntries(members.map(({ name }, index) => [name, values[index]])));
  }
  return all;
}

/** What the plan gives the row, over what it holds. A reference to a row whose id is yet to be generated is undefined. */
export function plannedValues({ schema, context }: WritePlan, row: PlannedRow, stored: RowValues = {}): RowValues {
  const values: Record<string, unknown> = { ...stored };
  for (const [field, value] of row.fields) {
    const [held, given] = [stored[field.name], toJsonData(value)];
    if (!isSameValue(field, given, held, context.limits.nesting)) values[field.name] = patched(field.type, held, given);
  }
  for (const member of storedMembers(schema, row.entity)) {
    const target =
      member.kind === 'relation' ? row.references.get(schema.link(member).property as EntityProperty) : undefined;
    // A polymorphic property is one relation for each class of target.
    if (target !== undefined) values[member.name] = target && leadsTo(member as Relation, target) ? target.id : null;
  }
  return values;
}

function leadsTo({ target }: Relation, { entity }: PlannedRow): boolean {
  return isA(entity, target) || isA(target, entity);
}

/** An embeddable is patched, and anything else replaced. */
export function patched(type: ValueType, held: unknown, patch: unknown): unknown {
  if (type.kind !== 'embeddable' || !held || !patch) return patch;
  const inner = Object.entries(patch).map(([name, value]) => {
    const field = type.fields.get(name);
    return [name, field ? patched(field.type, (held as RowValues)[name], value) : value];
  });
  return { ...held, ...Object.fromEntries(inner) };
}

/** Only the keys whose values differ. */
export function differences(before: RowValues, after: RowValues): { before: RowValues; after: RowValues } {
  const names = Object.keys(after).filter((name) => !isDeepStrictEqual(before[name], after[name]));
  const only = (values: RowValues): RowValues => Object.fromEntries(names.map((name) => [name, values[name]]));
  return { before: only(before), after: only(after) };
}

/** A link that is removed and added again has only moved within its list. */
export function plannedLinks({ links }: PlannedRow): Links {
  const without = (rows: readonly PlannedRow[], others: ReadonlySet<PlannedRow>): unknown[] =>
    idsOf(rows.filter((row) => !others.has(row)));
  const entries = Array.from(links, ([{ name }, { add, remove }]): [string, LinkChange] => [
    name,
    { added: without(add, new Set(remove)), removed: without(remove, new Set(add)) },
  ]);
  return Object.fromEntries(entries.filter(([, { added, removed }]) => added.length + removed.length > 0));
}

/** The many-to-many links that go with each deleted row. Those of a marked pivot entity are rows of the plan. */
export async function readLostLinks(
  { schema, context }: WritePlan,
  rows: readonly PlannedRow[],
): Promise<Map<PlannedRow, Links>> {
  const lost = new Map(rows.map((row): [PlannedRow, Links] => [row, {}]));
  for (const [entity, group] of Map.groupBy(rows, (row) => row.entity)) {
    for (const relation of relationsOf(entity)) {
      const { join, owning } = schema.link(relation);
      if (!owning || join.kind !== 'pivot' || join.entity) continue;
      const related = await findRelated(context, relation, idsOf(group), { visibility: 'all' });
      for (const row of group) {
        const removed = idsOf(related.get(idText(row.id)) ?? []);
        if (removed.length > 0) (lost.get(row) as Links)[relation.name] = { added: [], removed };
      }
    }
  }
  return lost;
}
