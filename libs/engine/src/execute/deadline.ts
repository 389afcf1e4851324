import type { TimeLimit } from '#language';
import { abandoned, busy, type Resource, timedOut } from './errors.js';
import type { Cancellation } from './session.js';

type Listener = (reason: Error) => void;

/** Node runs a timer with a longer delay at once. */
export const LONGEST_TIMER_MS = 2 ** 31 - 1;
const LAST_STRETCH = 0.1;

/** Stops a request when its time is up or its client leaves. */
export class Deadline {
  /** Why the request was stopped, once it has been. */
  reason: Error | undefined;
  /** Time that runs out in a queue is the server's fault, and is reported as such. */
  queuedFor: Resource | undefined;

  private readonly startedAt = performance.now();
  private readonly listeners: Listener[] = [];
  private readonly timer: NodeJS.Timeout;
  private readonly stopListening: (() => void) | undefined;

  constructor(
    private readonly timeoutMs: number,
    cancellation?: Cancellation,
    private readonly limit?: TimeLimit,
  ) {
    this.timer = setTimeout(() => this.expire(), Math.min(timeoutMs, LONGEST_TIMER_MS));
    this.stopListening = cancellation?.onCancel(() => this.stop(abandoned()));
  }

  get remainingMs(): number {
    return this.timeoutMs - (performance.now() - this.startedAt);
  }

  get nearlyOver(): boolean {
    return this.remainingMs < this.timeoutMs * LAST_STRETCH;
  }

  /** Reads the clock, since no timer fires while SQLite, a compilation or the app's own code holds the thread. */
  poll(): Error | undefined {
    if (!this.reason && this.remainingMs <= 0) this.expire();
    return this.reason;
  }

  check(): void {
    const reason = this.poll();
    if (reason) throw reason;
  }

  /** Calls the listener when the request is stopped, or now if it has been. Returns the way to stop listening. */
  onStop(listener: Listener): () => void {
    if (this.reason) listener(this.reason);
    else this.listeners.push(listener);
    return () => {
      const index = this.listeners.indexOf(listener);
      if (index >= 0) this.listeners.splice(index, 1);
    };
  }

  /** Settles as `work` does, unless the request is stopped first. */
  race<T>(work: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      work.then(resolve, reject);
      this.onStop(reject);
    });
  }

  /** The same for a request that waits very many times, since it leaves no listener behind. */
  during<T>(work: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => void work.then(resolve, reject).then(this.onStop(reject)));
  }

  end(): void {
    clearTimeout(this.timer);
    this.stopListening?.();
    // Through a race they keep its result, and the deadline lives for as long as a client takes to read that.
    this.listeners.length = 0;
  }

  stop(reason: Error): void {
    if (this.reason) return;
    this.reason = reason;
    for (const listener of this.listeners.splice(0)) listener(reason);
  }

  private expire(): void {
    this.stop(this.queuedFor ? busy(this.queuedFor) : timedOut(this.timeoutMs, this.limit));
  }
}
