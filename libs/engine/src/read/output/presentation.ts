import type { Read } from '#checker';
import type { Facts, LookupOptions } from '../../request/state.js';

/** Finishes a value that the database built. It may change the value in place. */
export type Present = (value: unknown, presentation: Presentation) => unknown;

/** Work that is done for many rows at once: a resolver's, or a relation's that is fetched in a batch. */
export interface Bulk<Request = unknown> {
  /** Gives a value for each request, in order. */
  run(requests: Request[], presentation: Presentation): Promise<readonly unknown[]>;
}

/** Stands for a value that bulk work will give. */
export class Pending {
  holder?: object;
  key: string | number = '';

  constructor(readonly request: unknown) {}
}

/** Puts a presented value in its place, now or when it arrives. */
export function place(holder: object, key: string | number, value: unknown): void {
  Reflect.set(holder, key, value instanceof Pending ? null : value);
  if (value instanceof Pending) Object.assign(value, { holder, key });
}

/** Collects the bulk work of a result, to do each kind once. */
export class Postponed {
  private readonly queues = new Map<unknown, { bulk: Bulk; waiting: Pending[] }>();

  /** Requests with the same `id` are run together. */
  add<Request>(id: unknown, bulk: Bulk<Request>, request: Request): Pending {
    const queue = this.queues.get(id) ?? { bulk, waiting: [] };
    this.queues.set(id, queue);
    const pending = new Pending(request);
    queue.waiting.push(pending);
    return pending;
  }

  async settle(presentation: Presentation): Promise<void> {
    for (const [id, { bulk, waiting }] of this.queues) {
      this.queues.delete(id);
      const requests = waiting.map((pending) => pending.request);
      const values = await bulk.run(requests, presentation);
      for (const [index, { holder, key }] of waiting.entries()) if (holder) place(holder, key, values[index] ?? null);
    }
  }
}

export interface Presentation {
  readonly facts: Facts;
  /** Settled once for the request. */
  readonly resolvers: Postponed;
  /** Settled once for the statement. */
  readonly batches: Postponed;
  /** Runs a further statement in the same snapshot, and gives its data. */
  readonly read: (read: Read, options: LookupOptions) => Promise<unknown>;
}
