import type { Deadline } from './deadline.js';
import { busy, type Resource } from './errors.js';

interface Waiter {
  readonly amount: number;
  readonly capacity: number;
  admit: (() => void) | undefined;
}

/**
 * Lets requests through while their amounts fit, in order of arrival among those that do. A pool's own queue cannot be
 * left, so it would grow for as long as the database is stuck; here a stopped request takes up no room.
 */
export class Semaphore {
  private used = 0;
  private largest: number;
  private readonly waiting = new Set<Waiter>();

  constructor(
    readonly capacity: number,
    private readonly resource: Resource = 'connection',
  ) {
    this.largest = capacity;
  }

  get isIdle(): boolean {
    return this.used === 0;
  }

  /** Gives a promise only when there is a wait. A request may be allowed a larger `capacity` than the others. */
  acquire(deadline: Deadline, amount = 1, capacity = this.capacity): Promise<void> | undefined {
    deadline.check();
    if (this.used + amount > capacity) return this.queue(deadline, amount, capacity);
    this.used += amount;
    return undefined;
  }

  release(amount = 1): void {
    this.used -= amount;
    for (const waiter of this.waiting) {
      if (this.used >= this.largest) return;
      if (this.used + waiter.amount <= waiter.capacity) waiter.admit?.();
    }
  }

  private queue(deadline: Deadline, amount: number, capacity: number): Promise<void> {
    const { queuedFor } = deadline;
    this.largest = Math.max(this.largest, capacity);
    deadline.queuedFor = this.resource;
    return new Promise((resolve, reject) => {
      const waiter: Waiter = {
        amount,
        capacity,
        admit: () => {
          this.dismiss(waiter);
          stopListening();
          deadline.queuedFor = queuedFor;
          // Under lasting overload, starting statements only to cancel them would leave no time for any to finish.
          if (deadline.nearlyOver) return reject(busy(this.resource));
          this.used += amount;
          resolve();
        },
      };
      this.waiting.add(waiter);
      const stopListening = deadline.onStop((reason) => {
        this.dismiss(waiter);
        reject(reason);
      });
    });
  }

  /** V8 keeps a set's outgrown tables until a full collection, and through them each request that ever waited. */
  private dismiss(waiter: Waiter): void {
    this.waiting.delete(waiter);
    waiter.admit = undefined;
  }
}
