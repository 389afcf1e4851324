import { WriteListener } from 'fatcoach';
import type { Json } from '../../support/index.js';
import { provider, serveTracker, type TrackerSetup } from './tracker.js';

/** A listener on tickets. `methods` gets the entities. */
export function listening(methods: (entities: Json) => object, setup: TrackerSetup = {}) {
  return serveTracker({ ...setup, providers: (all) => [provider(WriteListener(all.Ticket), methods(all))] });
}

/** Each call's changes, as they were at the time. */
export function recorder() {
  const heard: Record<string, Json[][]> = { beforeWrite: [], afterWrite: [], afterCommit: [] };
  const record =
    (method: string) =>
    ({ changes }: Json) =>
      void heard[method]!.push(changes.map((each: Json) => ({ ...each })));
  return { heard, methods: Object.fromEntries(Object.keys(heard).map((method) => [method, record(method)])) };
}
