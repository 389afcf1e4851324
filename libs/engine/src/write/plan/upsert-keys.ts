import type { EntityProperty } from '@mikro-orm/core';
import { type Entity, type IdData, type Member, placeUnder, type Relation, type RowData } from '#checker';
import { initialValues } from '../../schema/initial-values.js';
import { holdingProperty, type Schema, type UniqueKey } from '../../schema/schema.js';
import { sameMembers } from '../../schema/unique-keys.js';
import { namesOf } from '../errors.js';
import type { Found } from '../find/look-up.js';
import { anyOf, type Term, valueOf } from '../find/terms.js';
import { derivedValues } from '../flush/derived-values.js';
import { idText, splitId } from '../keys.js';
import { findTargets } from './link-targets.js';
import { givenFor } from './own-key.js';
import type { WritePlan } from './plan.js';
import { PlannedRow } from './planned-row.js';

/** The key that an upsert's `by` stands for. */
export interface UpsertKey {
  /** With the derived ones that `by` leaves out. */
  readonly members: readonly Member[];
  readonly given: readonly Member[];
  /** Under partial indexes, that a row is in one of them. */
  readonly where: readonly Term[];
}

export interface KeyedItem {
  readonly data: RowData;
  /** Absent where the key is yet to be generated, so that the item is new. */
  readonly key?: readonly unknown[];
}

export function upsertKeyOf(schema: Schema, entity: Entity, by: readonly Member[]): UpsertKey {
  const all = schema.uniqueKeys(entity);
  const { members, given } = (all.find((key) => sameMembers(key.members, by)) ??
    all.find((key) => sameMembers(key.given, by))) as UniqueKey;
  const conditions = all.filter((key) => sameMembers(key.members, members)).map(({ covers }) => covers);
  const isPartial = conditions.every((condition) => condition !== undefined);
  return { members, given, where: isPartial ? [anyOf(conditions.map(valueOf))] : [] };
}

/** Leaves out the items whose key is faulty. */
export async function withKeys(
  plan: WritePlan,
  { members, given }: UpsertKey,
  items: readonly RowData[],
): Promise<KeyedItem[]> {
  const parts = new Map(items.map((data) => [data, givenParts(plan, data, given)]));
  const complete = items.filter((data) => parts.get(data)?.size === given.length);
  await findLinks(plan, given.length < members.length ? undefined : given, complete);
  const derived = members.filter((member) => !given.includes(member));
  for (const [data, values] of derived.length > 0 ? await deriveParts(plan, derived, complete) : []) {
    derived.forEach((member, index) => parts.get(data)?.set(member, values[index]));
  }

  const seen = new Set<string>();
  return items.flatMap((data): KeyedItem[] => {
    const known = parts.get(data);
    if (!known) return [];
    const key = members.map((member) => known.get(member));
    if (key.includes(undefined)) return [{ data }];
    if (key.every((part) => part === null)) {
      for (const { name } of given) plan.fault(placeUnder(data, name), REQUIRED);
      return given.length > 0 ? [] : [{ data }];
    }
    if (seen.has(idText(key))) {
      plan.fault(data, `has the same ${namesOf(given)} as an earlier item`);
      return [];
    }
    seen.add(idText(key));
    return [{ data, key }];
  });
}

const REQUIRED = 'is required to find the row';

/** Lacks the parts that will be generated. Nothing where any other is missing. */
function givenParts(plan: WritePlan, data: RowData, members: readonly Member[]): Map<Member, unknown> | undefined {
  const fromId = data.id === undefined ? undefined : splitId(plan.schema, data.entity, data.id);
  const parts = new Map<Member, unknown>();
  let isFaulty = false;
  for (const member of members) {
    const given = givenFor(data, member);
    const value = given ? given.value : fromId?.get(member);
    if (value !== undefined) parts.set(member, value);
    else if (data.named.includes(member)) isFaulty = true;
    else if (!isGenerated(plan.schema, data.entity, member)) {
      plan.fault(placeUnder(data, member.name), REQUIRED);
      isFaulty = true;
    }
  }
  return isFaulty ? undefined : parts;
}

/** A constant default would give every such item the same key. */
function isGenerated(schema: Schema, entity: Entity, member: Member): boolean {
  if (member.kind !== 'field') return false;
  const { name, autoincrement, onCreate, defaultRaw } = schema.field(member).property as EntityProperty;
  if (autoincrement || onCreate || /\w\(.*\)/.test(defaultRaw ?? '')) return true;
  return member.primary && (!member.required || initialValues(schema.table(entity).meta).has(name));
}

/** A link needs a readable target before it finds a row, or a `@DeriveFrom` sees it. Without `only`, all links. */
async function findLinks(
  plan: WritePlan,
  only: readonly Member[] | undefined,
  items: readonly RowData[],
): Promise<void> {
  const links = items
    .flatMap((data) => linksIn(plan.schema, data))
    .filter(({ relation }) => only?.includes(relation) ?? true);
  for (const [relation, named] of Map.groupBy(links, (link) => link.relation)) await findTargets(plan, relation, named);
}

function linksIn(schema: Schema, data: RowData): (IdData & { readonly relation: Relation })[] {
  const inKey = data.id === undefined ? [] : [...splitId(schema, data.entity, data.id)];
  return [
    ...inKey.flatMap(([relation, id]) =>
      relation.kind === 'relation' ? { ...placeUnder(data, '@id'), relation, id } : [],
    ),
    ...data.relations.flatMap((link) =>
      link.kind === 'linkedReference' && link.target != null ? { ...link, id: link.target } : [],
    ),
  ];
}

/** What each item would get if it were created. */
async function deriveParts(
  plan: WritePlan,
  members: readonly Member[],
  items: readonly RowData[],
): Promise<Map<RowData, unknown[]>> {
  const { schema } = plan;
  const rows = items.map((data) => {
    const row = Object.assign(new PlannedRow(data.entity), { change: 'create', place: data } as const);
    for (const { field, value } of data.fields) row.fields.set(field, value);
    for (const { relation, id } of linksIn(schema, data).filter((link) => schema.link(link.relation).owning)) {
      const target = plan.targets.get(relation.target)?.get(idText(id)) as Found;
      row.references.set(holdingProperty(schema, relation), plan.existing(target));
    }
    return row;
  });
  const values = await derivedValues(plan, rows, members);
  return new Map(items.map((data, index) => [data, values[index] ?? []]));
}
