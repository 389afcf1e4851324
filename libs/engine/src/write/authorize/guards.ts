import type { Entity } from '#checker';
import type { Instruction } from '../../request/caller.js';
import { forbiddenCascade, refusedByGuard } from '../errors.js';
import type { WritePlan } from '../plan/plan.js';
import type { Change, PlannedRow } from '../plan/planned-row.js';

/** Runs the guards on each row's change, including nested and cascaded rows and the owners of a written detail. */
export async function authorizeChanges(plan: WritePlan): Promise<void> {
  const { context, rows } = plan;
  if (context.caller.trusted || !context.caller.authorize) return;
  for (const row of rows) {
    if (!row.change || row.entity.role === 'hidden') continue;
    if (await context.passesGuards(classesOf(row), instructionFor(row, row.change))) continue;
    const refused = { entity: row.entity, action: row.change, by: 'guard' } as const;
    if (row.cascaded) throw forbiddenCascade(refused);
    const place = plan.placeOf(row);
    throw row.isCovered ? forbiddenCascade(refused, place) : refusedByGuard(row.entity, row.change, place);
  }
}

/** An owner may be of a subclass with guards of its own. */
function classesOf({ entity, owner }: PlannedRow): Entity[] {
  return owner ? [...classesOf(owner), entity] : [entity];
}

function instructionFor({ entity, id, written }: PlannedRow, action: Change): Instruction {
  if (action === 'delete') return { action, entity: entity.name, fields: [], id };
  const entries = Array.from(written, ([member, value]) => [member.name, value] as const);
  return {
    action,
    entity: entity.name,
    fields: entries.map(([name]) => name),
    ...(action === 'update' && { id }),
    values: Object.fromEntries(entries.filter(([, value]) => value !== undefined)),
  };
}
