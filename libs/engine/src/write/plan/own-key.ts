import { isA, placeUnder, SERVER_ONLY, type Member, type DataPlace, type RowData } from '#checker';
import { joinId, keyParts, sameId, splitId } from '../keys.js';
import type { WritePlan } from './plan.js';
import type { PlannedRow } from './planned-row.js';

/** The value that the data gives to a field or a reference, with its place. */
export function givenFor(data: RowData, member: Member): (DataPlace & { readonly value: unknown }) | undefined {
  if (member.kind === 'field') return data.fields.find(({ field }) => field === member);
  const link = data.relations.find(({ relation }) => relation === member);
  return link?.kind === 'linkedReference' && link.target !== undefined ? { ...link, value: link.target } : undefined;
}

/** The id that the data spells out, as `@id` or member by member. Under an owner, that part is understood. */
export function idIn(plan: WritePlan, data: RowData, owner?: PlannedRow): unknown {
  const partOf = (member: Member): unknown =>
    owner && member === data.entity.parent ? owner.id : givenFor(data, member)?.value;
  return data.id ?? joinId(plan.schema, data.entity, partOf);
}

export function without(data: RowData, members: readonly Member[]): RowData {
  if (!data.named.some((member) => members.includes(member))) return data;
  return {
    ...data,
    named: data.named.filter((member) => !members.includes(member)),
    fields: data.fields.filter(({ field }) => !members.includes(field)),
    relations: data.relations.filter(({ relation }) => !members.includes(relation)),
  };
}

/** A new row takes the members of its key from `@id`. A patch may repeat its row's key, but not change it. */
export function settleKey(plan: WritePlan, row: PlannedRow, data: RowData): RowData {
  if (!isA(row.entity, data.entity)) {
    plan.fault(placeUnder(data, '@type'), 'cannot be changed');
    return without(data, data.named);
  }
  if (data.id === undefined && !data.named.some((member) => member.primary)) return data;
  if (!row.isNew) return withoutKey(plan, row, data);
  row.id = idIn(plan, data, row.owner);
  return withKey(plan, data);
}

function withoutKey(plan: WritePlan, row: PlannedRow, data: RowData): RowData {
  if (data.id !== undefined && !sameId(data.id, row.id)) plan.fault(placeUnder(data, '@id'), 'cannot be changed');
  const key = splitId(plan.schema, row.entity, row.id);
  for (const [member, value] of key) {
    const given = givenFor(data, member);
    if (given && !sameId(given.value, value)) plan.fault(given, 'is part of the key, and cannot be changed');
  }
  return without(data, [...key.keys()]);
}

function withKey(plan: WritePlan, data: RowData): RowData {
  const { entity, id } = data;
  const place = placeUnder(data, '@id');
  const [named, fields, relations] = [[...data.named], [...data.fields], [...data.relations]];
  const key = id === undefined ? undefined : splitId(plan.schema, entity, id);
  for (const { member } of keyParts(plan.schema, entity)) {
    const given = givenFor(data, member);
    const value = key?.get(member);
    if (!member.input && (given || key)) plan.fault(given ?? place, SERVER_ONLY);
    else if (key && given && !sameId(given.value, value)) plan.fault(given, 'differs from "@id"');
    else if (key && !given) {
      named.push(member);
      if (member.kind === 'field') {
        fields.push({ ...place, field: member, value });
        plan.lateValues.push({ ...place, entity, field: member, value });
      } else relations.push({ ...place, kind: 'linkedReference', relation: member, target: value, remove: [] });
    }
  }
  return { ...data, named, fields, relations };
}
