import { TransactionContext } from '@mikro-orm/core';
import type { Member } from '#checker';
import { passesThrough } from '../validate/checks.js';
import type { WritePlan } from '../plan/plan.js';
import type { PlannedRow } from '../plan/planned-row.js';
import { build, derive, setRelations } from './fill.js';
import { Instances } from './instances.js';

/**
 * The JSON forms that `@DeriveFrom` would give these members of new rows. It runs on entities that are then dropped,
 * each in a manager of its own. Where the app's code trips over a row, the values are undefined, and a create says why.
 */
export async function derivedValues(
  { schema, context }: WritePlan,
  rows: readonly PlannedRow[],
  members: readonly Member[],
): Promise<unknown[][]> {
  const values: unknown[][] = [];
  for (const row of rows) {
    const instances = Instances.apart(schema, context.session);
    const injected = Instances.apart(schema, context.session).em;
    try {
      build(instances, row);
      setRelations(instances, row);
      await TransactionContext.create(injected, () => derive(instances, row, context.caller.context));
      values.push(members.map((member) => instances.jsonOf(member, instances.of(row))));
    } catch (error) {
      if (passesThrough(error)) throw error;
      values.push([]);
    }
  }
  return values;
}
