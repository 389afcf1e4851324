import { lineage, type Entity } from '#checker';
import type { Schema } from '../../schema/schema.js';
import type { Change } from '../plan/planned-row.js';

/** Whether an `@Access` of the entity or a base names the action. */
export function declaresRule(schema: Schema, entity: Entity, change: Change): boolean {
  return lineage(entity).some((each) => {
    const { access } = schema.table(each);
    return (access?.[change] ?? access?.write) !== undefined;
  });
}
