import { type IdData, LinkKey, type RelationData, type RowData } from '#checker';
import { conflict, namesOf, refusal } from '../errors.js';
import { findByValues } from '../find/by-values.js';
import type { Found } from '../find/look-up.js';
import { serialOf } from '../find/terms.js';
import { idText } from '../keys.js';
import { memoize } from '../memoize.js';
import type { WritePlan } from './plan.js';

/** Gives the data with an id in place of each unique key that stands for a link. There is one look-up for each key. */
export async function withLinkIds(
  plan: WritePlan,
  data: readonly RowData[],
  keys: readonly LinkKey[],
): Promise<readonly RowData[]> {
  if (keys.length === 0) return data;
  const found = new Map<LinkKey, Found | undefined>();
  for (const group of Map.groupBy(keys, nameOf).values()) {
    for (const [key, row] of await findLinked(plan, group)) found.set(key, row);
  }
  const required = (id: unknown): unknown => (id instanceof LinkKey ? (found.get(id) ?? missing(id)).id : id);
  // A row that is not there is not linked either, which is no error.
  const present = ({ id, ...place }: IdData): IdData[] =>
    id instanceof LinkKey && !found.get(id) ? [] : [{ ...place, id: required(id) }];

  const inRow = (row: RowData): RowData => ({ ...row, relations: row.relations.map(inRelation) });
  const inRelation = (each: RelationData): RelationData => {
    switch (each.kind) {
      case 'linkedReference':
        return { ...each, target: required(each.target), remove: each.remove.flatMap(present) };
      case 'linkedCollection':
        return {
          ...each,
          add: each.add.map((item) => ({ ...item, id: required(item.id) })),
          remove: each.remove.flatMap(present),
        };
      case 'ownedReference':
        return { ...each, row: each.row && inRow(each.row) };
      case 'ownedCollection':
        return { ...each, save: each.save.map(inRow), add: each.add.map(inRow), patch: each.patch.map(inRow) };
    }
  };
  return data.map(inRow);
}

/** As a filter on the key would: a closed field is refused, a masked one matches nothing, and guards see the read. */
async function findLinked(plan: WritePlan, keys: readonly LinkKey[]): Promise<Map<LinkKey, Found | undefined>> {
  const { context } = plan;
  const [first] = keys as [LinkKey];
  const { entity, members } = first;
  await context.check(
    memoize(entity, `link by ${nameOf(first)}`, () => ({})),
    (checker) => members.forEach((member) => checker.comparable(entity, member)),
  );
  const distinct = [...new Map(keys.map(({ values }) => [idText(values), values])).values()];
  const matches = await findByValues(context, entity, members, distinct, { visibility: 'caller' });
  const byValues = new Map(distinct.map((values, index) => [idText(values), matches[index] ?? []]));

  const known = plan.targets.get(entity) ?? new Map<string, Found>();
  plan.targets.set(entity, known);
  return new Map(
    keys.map((key) => {
      const [row, other] = byValues.get(idText(key.values)) ?? [];
      if (other)
        throw conflict(`More than one ${entity.name} has that ${namesOf(key.members)}`, key.place, 'Link by "@id".');
      if (row) known.set(idText(row.id), row);
      return [key, row];
    }),
  );
}

function missing(key: LinkKey): never {
  throw refusal('NOT_FOUND', `There is no ${key.entity.name} with that ${namesOf(key.members)}`, key.place);
}

function nameOf({ entity, members }: LinkKey): string {
  return [entity.name, ...members.map(serialOf)].join();
}
