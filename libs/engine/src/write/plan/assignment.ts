import type { Relation, RelationData, RowData } from '#checker';
import { findRelated, type Search } from '../find/look-up.js';
import { idText } from '../keys.js';
import type { WritePlan } from './plan.js';
import { idsOf, type PlannedRow } from './planned-row.js';

/** Data, and the row that it is for. A write by filter gives the same data to many rows. */
export interface Assignment<Data extends RowData | RelationData = RowData> {
  readonly row: PlannedRow;
  readonly data: Data;
}

/** What the relation leads to from each of the rows as they are stored, by the text of each id. */
export type Related = (holder: PlannedRow) => ReadonlyMap<string, PlannedRow>;

export async function relatedTo(
  plan: WritePlan,
  relation: Relation,
  holders: readonly PlannedRow[],
  options: { readonly visibility: Search['visibility']; readonly only?: readonly unknown[] },
): Promise<Related> {
  const stored = holders.filter((row) => !row.isNew);
  const found = await findRelated(plan.context, relation, idsOf(new Set(stored)), options);
  return (holder) => {
    const rows = holder.isNew ? [] : (found.get(idText(holder.id)) ?? []);
    const planned = rows.map((each) => (relation.role === 'owned' ? plan.detail(each, holder) : plan.existing(each)));
    return new Map(planned.map((row) => [idText(row.id), row]));
  };
}

/** The row that a reference leads to, if any. */
export function onlyRow(rows: ReadonlyMap<string, PlannedRow>): PlannedRow | undefined {
  return rows.values().next().value;
}
