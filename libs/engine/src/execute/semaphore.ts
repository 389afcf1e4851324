import type { Deadline } from './deadline.js';
import { busy } from './errors.js';

interface Waiter {
  admit: (() => void) | undefined;
}

/**
 * Lets a fixed number of requests through at once, in order of arrival. A pool's own queue cannot be left,
 * so it would grow for as long as the database is stuck; here a stopped request takes up no room.
 */
export class Semaphore {
  private readonly waiting = new Set<Waiter>();

  constructor(private free: number) {}

  /** Gives a promise only when there is a wait. */
  acquire(deadline: Deadline): Promise<void> | undefined {
    deadline.check();
    if (this.free === 0) return this.queue(deadline);
    this.free--;
    return undefined;
  }

  release(): void {
    const places = ++this.free;
    for (const waiter of this.waiting) {
      waiter.admit?.();
      if (this.free < places) return;
    }
  }

  private queue(deadline: Deadline): Promise<void> {
    return new Promise((resolve, reject) => {
      const waiter: Waiter = {
        admit: () => {
          this.dismiss(waiter);
          stopListening();
          // Under lasting overload, starting statements only to cancel them would leave no time for any to finish.
          if (deadline.nearlyOver) return reject(busy());
          this.free--;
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
