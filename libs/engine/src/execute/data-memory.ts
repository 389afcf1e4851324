import type { Deadline } from './deadline.js';

interface Waiter {
  readonly holder: object;
  readonly bytes: number;
  admit(): void;
}

/**
 * The memory for rows and results. A request asks for more as it goes, so requests could wait for one another without
 * end. To prevent that, one at a time may take what does not fit, and never waits again.
 */
export class DataMemory {
  private used = 0;
  private overdrawn: object | undefined;
  private readonly held = new Map<object, number>();
  private readonly waiting = new Set<Waiter>();
  /** Each gives up its memory if it is needed. */
  private readonly evictable = new Map<object, () => void>();

  constructor(private readonly capacity: number) {}

  /** Gives a promise only when there is a wait. */
  hold(holder: object, bytes: number, deadline: Deadline): Promise<void> | undefined {
    if (this.take(holder, bytes)) return undefined;
    deadline.queuedFor = 'memory';
    return new Promise((resolve, reject) => {
      const admit = (): void => {
        this.waiting.delete(waiter);
        stopListening();
        deadline.queuedFor = undefined;
        resolve();
      };
      const waiter: Waiter = { holder, bytes, admit };
      this.waiting.add(waiter);
      const stopListening = deadline.onStop((reason) => {
        this.waiting.delete(waiter);
        reject(reason);
      });
      this.evict();
    });
  }

  /** Gives back all but `kept` bytes. */
  release(holder: object, kept = 0): void {
    this.used -= this.held.get(holder) ?? 0;
    this.held.delete(holder);
    this.evictable.delete(holder);
    if (this.overdrawn === holder) this.overdrawn = undefined;
    if (kept > 0 && !this.take(holder, kept)) this.add(holder, kept);
    for (const waiter of this.waiting) if (this.take(waiter.holder, waiter.bytes)) waiter.admit();
  }

  /** From now on, `abort` is called if another request has to wait. */
  allowEviction(holder: object, abort: () => void): void {
    this.evictable.set(holder, abort);
    if (this.waiting.size > 0) this.evict();
  }

  private take(holder: object, bytes: number): boolean {
    if (this.overdrawn === holder) return true;
    if (this.used + bytes <= this.capacity) this.add(holder, bytes);
    else if (this.overdrawn) return false;
    else this.overdrawn = holder;
    return true;
  }

  private add(holder: object, bytes: number): void {
    this.used += bytes;
    this.held.set(holder, (this.held.get(holder) ?? 0) + bytes);
  }

  private evict(): void {
    const aborts = [...this.evictable.values()];
    this.evictable.clear();
    for (const abort of aborts) abort();
  }
}
