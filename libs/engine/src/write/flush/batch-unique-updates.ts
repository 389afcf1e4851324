import { limitExtraUpdates, snapshotOf } from '../../compat/unit-of-work.js';
import type { PlannedRow } from '../plan/planned-row.js';
import type { Instances } from './instances.js';

/**
 * Where several rows change a unique column, MikroORM gives each row a second update of its own, which also runs its
 * hooks and raises its version twice. That helps only a row that takes over another's value, so the rest stay batched.
 * So do the properties that spare numbers have `freed`. Gives the way to stop.
 */
export function batchUniqueUpdates(
  instances: Instances,
  updates: readonly PlannedRow[],
  freed: ReadonlySet<string>,
): () => void {
  const snapshots = updates.map((row) => snapshotOf(instances.em, instances.of(row)));
  const held = new Map<string, Set<string>>();
  return limitExtraUpdates(instances.em, (name, value) => {
    if (freed.has(name)) return false;
    if (!held.has(name)) held.set(name, new Set(snapshots.map((snapshot) => String(snapshot[name]))));
    return value !== null && value !== undefined && held.get(name)?.has(String(value)) === true;
  });
}
