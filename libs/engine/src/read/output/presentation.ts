import type { Read } from '#checker';
import type { RequestState, LookupOptions } from '../../request/state.js';

/** Finishes a value that the database built. It may change the value in place. */
export type Present = (value: unknown, presentation: Presentation) => unknown;

/** Loads many values at once: those of a resolver, or of a relation that is fetched in a batch. */
export interface BatchLoader<Request = unknown> {
  /** Gives a value for each request, in order. */
  load(requests: Request[], presentation: Presentation): Promise<readonly unknown[]>;
}

/** A placeholder for a value that a batch loader will give. */
export class Deferred {
  holder?: object;
  key: string | number = '';

  constructor(readonly request: unknown) {}
}

/** Puts a presented value in its place, now or when it arrives. */
export function place(holder: object, key: string | number, value: unknown): void {
  Reflect.set(holder, key, value instanceof Deferred ? null : value);
  if (value instanceof Deferred) Object.assign(value, { holder, key });
}

/** Queues the requests for each batch loader, so that each is called once. */
export class BatchQueue {
  private readonly queues = new Map<unknown, { loader: BatchLoader; waiting: Deferred[] }>();

  /** Requests with the same `id` are run together. */
  add<Request>(id: unknown, loader: BatchLoader<Request>, request: Request): Deferred {
    const queue = this.queues.get(id) ?? { loader, waiting: [] };
    this.queues.set(id, queue);
    const pending = new Deferred(request);
    queue.waiting.push(pending);
    return pending;
  }

  async dispatch(presentation: Presentation): Promise<void> {
    for (const [id, { loader, waiting }] of this.queues) {
      this.queues.delete(id);
      const requests = waiting.map((pending) => pending.request);
      const values = await loader.load(requests, presentation);
      for (const [index, { holder, key }] of waiting.entries()) if (holder) place(holder, key, values[index] ?? null);
    }
  }
}

export interface Presentation {
  readonly state: RequestState;
  /** Dispatched once for the request. */
  readonly resolvers: BatchQueue;
  /** Dispatched once for the statement. */
  readonly batches: BatchQueue;
  /** Adds to the size of the statement's result, and refuses it once that passes `limits.resultBytes`. */
  readonly grow: (bytes: number) => void;
  /** Set while a row of a list with cursors is presented. */
  readonly cursor?: () => string;
  /** Runs a further statement in the same snapshot, and gives its data. */
  readonly read: (read: Read, options: LookupOptions) => Promise<unknown>;
}
