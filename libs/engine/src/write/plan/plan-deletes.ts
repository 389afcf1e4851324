import { groupBy } from '../group-by.js';
import { relatedTo } from './assignment.js';
import { relationsOf } from './cascades.js';
import { disconnect } from './connect.js';
import type { Plan } from './plan.js';
import type { PlannedRow } from './planned-row.js';

/** Deletes locked rows and their details. What they take along is left for `planCascades`. */
export async function planDeletes(plan: Plan, given: readonly PlannedRow[]): Promise<void> {
  const rows = [...new Set(given)].filter((row) => row.change !== 'delete');
  for (const row of rows) {
    plan.delete(row);
    leaveOwner(plan, row);
  }
  for (const [entity, holders] of groupBy(rows, (row) => row.entity)) {
    for (const relation of relationsOf(entity).filter(({ role }) => role === 'owned')) {
      const related = await relatedTo(plan, relation, holders, { sight: 'all' });
      await planDeletes(
        plan,
        holders.flatMap((holder) => [...related(holder).values()]),
      );
    }
  }
}

function leaveOwner(plan: Plan, row: PlannedRow): void {
  const { owner } = row;
  const owned = row.entity.parent?.inverse;
  if (owner && owned && owner.change !== 'delete' && plan.schema.link(owned).owning) {
    disconnect(plan.schema, owner, owned, row);
  }
}
