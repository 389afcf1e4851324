import { clearTimeout, setTimeout } from 'node:timers';
import { FcError } from '#language';
import type { JsonResult } from '../../request/json-result.js';
import { backOffMs } from '../back-off.js';
import type { Watcher, Watchers } from '../match/watch-index.js';
import { MAX_BATCHED_BYTES } from '../run/batch.js';
import type { Reading } from '../run/live-reader.js';
import type { Task } from '../run/scheduler.js';
import { type LiveQuery, tagged } from './events.js';
import type { Stream } from './stream.js';

const SLOW_MS = 1000;
/** A query that runs out of time costs that time again at each try. */
const LAST_TIMEOUT_RETRY_MS = 30_000;

/** One query of a stream. It has one run at a time, each begun after the last has ended, so results never go back. */
export class Subscription implements Watcher, Task {
  isSlow = false;
  private state: 'new' | 'idle' | 'running' | 'outdated' | 'closed' = 'new';
  private watching: readonly Watchers[] = [];
  /** The tag of the last result that the client has, or the text of the last error. */
  private sent: string | undefined;
  private standsAlone = false;
  private failures = 0;
  private retry?: NodeJS.Timeout;

  constructor(
    private readonly stream: Stream,
    private readonly key: string,
    private readonly query: LiveQuery,
  ) {
    this.sent = query.tag;
  }

  get isNew(): boolean {
    return this.state === 'new';
  }

  invalidate(reason: 'change' | 'poll' = 'change'): void {
    // The run may have read before the commit.
    if (this.state === 'running' && reason === 'change') this.state = 'outdated';
    if (this.state === 'idle' && !this.retry) this.stream.services.scheduler.add(this, reason);
  }

  run(): Promise<void> | undefined {
    if (this.state !== 'new' && this.state !== 'idle') return undefined;
    return this.stream.mayRun(this) ? this.runNow() : undefined;
  }

  close(): void {
    this.state = 'closed';
    clearTimeout(this.retry);
    this.stream.services.scheduler.remove(this);
    this.watchOnly([]);
  }

  private async runNow(): Promise<void> {
    const { stream, isNew: isFirst } = this;
    const found: Watchers[] = [];
    const reading: Reading = {
      isFirst,
      standsAlone: this.standsAlone,
      databaseMs: 0,
      watch: (watch, state, mayLookUp) => {
        if (this.state === 'closed' || !isRunning) return;
        const sets = stream.services.index.add(this, watch, state, mayLookUp);
        found.push(...sets);
        this.watching = [...new Set([...this.watching, ...sets])];
      },
    };
    let isRunning = true;
    this.state = 'running';
    try {
      const result = await stream.read(this.query, reading);
      if (!this.isClosed) this.succeed(result, found);
    } catch (error) {
      if (!this.isClosed) this.fail(error, found);
    }
    isRunning = false;
    this.isSlow = reading.databaseMs > SLOW_MS;
    this.finish();
    stream.endRun(isFirst);
  }

  private get isClosed(): boolean {
    return this.state === 'closed';
  }

  private finish(): void {
    if (this.isClosed) return;
    const isOutdated = this.state === 'outdated';
    this.state = 'idle';
    if (isOutdated) this.invalidate();
  }

  private succeed(result: JsonResult, found: readonly Watchers[]): void {
    this.watchOnly(found);
    const { tag, bytes } = tagged(result);
    [this.failures, this.standsAlone] = [0, bytes.length > MAX_BATCHED_BYTES];
    if (tag !== this.sent) this.stream.send({ kind: 'result', key: this.key, tag, bytes });
    this.sent = tag;
  }

  private fail(error: unknown, found: readonly Watchers[]): void {
    // One that was refused before it read goes on watching what it last read, where the right may come back.
    if (found.length > 0) this.watchOnly(found);
    const code = error instanceof FcError ? error.code : undefined;
    this.standsAlone = code !== 'UNAVAILABLE';
    if (code === undefined || code === 'UNAVAILABLE' || code === 'TIMEOUT')
      this.retryIn(backOffMs(this.failures++, code === 'UNAVAILABLE' ? undefined : LAST_TIMEOUT_RETRY_MS));
    const text = ` ${code} ${(error as Error | undefined)?.message}`;
    if (text !== this.sent) this.stream.send({ kind: 'error', key: this.key, error });
    this.sent = text;
  }

  private retryIn(delayMs: number): void {
    this.retry = setTimeout(() => {
      this.retry = undefined;
      this.invalidate();
    }, delayMs).unref();
  }

  private watchOnly(sets: readonly Watchers[]): void {
    const kept = new Set(sets);
    for (const watchers of this.watching) if (!kept.has(watchers)) watchers.leave(this);
    this.watching = [...kept];
  }
}
