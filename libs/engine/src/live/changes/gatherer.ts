import { AsyncResource } from 'node:async_hooks';
import { clearTimeout, setTimeout } from 'node:timers';
import { Changes } from './changes.js';

/** The least time from one batch to the next. A change after a quiet spell does not wait for it. */
const INTERVAL_MS = 40;

/** Gathers bursts of changes, and hands them over one batch at a time. */
export class Gatherer {
  private pending = new Changes();
  private timer?: NodeJS.Timeout;
  private working?: Promise<void>;
  private nextAt = 0;

  /** `work` must not reject. */
  constructor(private readonly work: (changes: Changes) => Promise<void>) {}

  /** Bound here, so that the work never runs in the context of the request that wrote. */
  readonly add = AsyncResource.bind((changes: Changes): void => {
    this.pending.merge(changes);
    this.schedule();
  });

  /** Hands over what is waiting now, and settles when that is done. */
  async flush(): Promise<void> {
    while (this.working) await this.working;
    if (!this.pending.isEmpty) await this.handOver();
  }

  private schedule(): void {
    if (this.timer || this.working || this.pending.isEmpty) return;
    this.timer = setTimeout(() => void this.handOver(), Math.max(0, this.nextAt - performance.now()));
  }

  private handOver(): Promise<void> {
    const changes = this.pending;
    clearTimeout(this.timer);
    [this.pending, this.timer, this.nextAt] = [new Changes(), undefined, performance.now() + INTERVAL_MS];
    return (this.working = this.work(changes).finally(() => {
      this.working = undefined;
      this.schedule();
    }));
  }
}
