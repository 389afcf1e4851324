import type { RelationData } from '#checker';
import { passOverUnchanged } from '../form/pass-over.js';
import { sizeOf } from '../value-size.js';
import type { Assignment } from './assignment.js';
import { computeExpressions } from './compute.js';
import { settleKey } from './own-key.js';
import { planLinkedCollections, planLinkedReferences } from './plan-links.js';
import { planOwnedCollections, planOwnedReferences } from './plan-owned.js';
import { planOwners } from './plan-owners.js';
import type { WritePlan } from './plan.js';

type AssignmentsOf<Kind extends RelationData['kind']> = readonly Assignment<Extract<RelationData, { kind: Kind }>>[];

/**
 * Works out what the data does to its rows and to all below them. It goes level by level, with one look-up for each
 * relation of a level, so that the number of statements does not grow with the number of rows.
 */
export async function planRows(plan: WritePlan, given: readonly Assignment[]): Promise<void> {
  if (given.length === 0) return;
  const computed = await computeExpressions(plan, await passOverUnchanged(plan, given));
  const assignments = computed.map(({ row, data }) => ({ row, data: settleKey(plan, row, data) }));
  for (const assignment of assignments) assignFields(plan, assignment);

  const relations = assignments.flatMap(({ row, data }) => data.relations.map((each) => ({ row, data: each })));
  const groups = Map.groupBy(relations, ({ data }) => data.relation);
  const below: Assignment[] = [];
  for (const group of groups.values()) below.push(...(await planRelation(plan, group)));
  for (const { row } of below) row.nested = true;
  await planRows(plan, below);
}

function assignFields(plan: WritePlan, { row, data }: Assignment): void {
  if (!row.isNew) {
    row.place = { path: data.path, span: data.span };
    // A detail that a form only lists is kept, which is no update of it.
    if (!row.nested || !data.isForm || data.named.length > 0) plan.update(row);
    if (data.named.length > 0) plan.markOwnersUpdated(row, true);
  }
  row.named = data.named;
  for (const member of data.named) row.write(member);
  for (const { field, value } of data.fields) {
    row.write(field, value);
    row.fields.set(field, value);
    plan.countBytes(row, sizeOf(value));
  }
}

/** All of a group are about one relation, and so of one kind. Gives what is to be done a level further down. */
async function planRelation(
  plan: WritePlan,
  group: readonly Assignment<RelationData>[],
): Promise<readonly Assignment[]> {
  const { kind, relation } = (group[0] as Assignment<RelationData>).data;
  switch (kind) {
    case 'ownedReference':
      return planOwnedReferences(plan, relation, group as AssignmentsOf<typeof kind>);
    case 'ownedCollection':
      return planOwnedCollections(plan, relation, group as AssignmentsOf<typeof kind>);
    case 'linkedReference':
      await (relation.role === 'parent' ? planOwners : planLinkedReferences)(
        plan,
        relation,
        group as AssignmentsOf<typeof kind>,
      );
      return [];
    case 'linkedCollection':
      await planLinkedCollections(plan, relation, group as AssignmentsOf<typeof kind>);
      return [];
  }
}
