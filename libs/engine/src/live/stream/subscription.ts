import { hash } from 'node:crypto';
import { clearTimeout, setTimeout } from 'node:timers';
import { FcError } from '#language';
import type { JsonResult } from '../../request/json-result.js';
import { backOffMs } from '../back-off.js';
import type { Watcher } from '../match/watch-index.js';
import { WatchList } from '../match/watch-list.js';
import { MAX_BATCHED_BYTES } from '../run/batch.js';
import type { Task } from '../run/scheduler.js';
import type { Cost } from '../run/shared-runs.js';
import { type LiveQuery, tagged } from './events.js';
import type { Stream } from './stream.js';

const SLOW_MS = 250;
/** A query that runs out of time costs that time again at each try. */
const LAST_TIMEOUT_RETRY_MS = 30_000;

/** One query of a stream. It has one run at a time, each begun after the last has ended, so results never go back. */
export class Subscription implements Watcher, Task {
  slowAs?: unknown;
  private state: 'new' | 'idle' | 'running' | 'outdated' | 'closed' = 'new';
  private readonly watching: WatchList;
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
    this.watching = new WatchList(stream.services.index, this);
    this.sent = query.tag;
  }

  get isNew(): boolean {
    return this.state === 'new';
  }

  get owner(): Stream {
    return this.stream;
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
    this.watching.clear();
  }

  private async runNow(): Promise<void> {
    const { stream, watching, standsAlone, isNew: isFirst } = this;
    const cost: Cost = {};
    let hasTimedOut = false;
    this.state = 'running';
    watching.beginRun();
    const commits = stream.services.commitsHeard();
    try {
      const result = await stream.read(this.query, { isFirst, standsAlone, cost, watch: watching.add.bind(watching) });
      if (!this.isClosed) this.succeed(result);
    } catch (error) {
      hasTimedOut = error instanceof FcError && error.code === 'TIMEOUT';
      if (!this.isClosed) this.fail(error);
    }
    watching.endRun();
    if (watching.isLate && stream.services.commitsHeard() !== commits) this.invalidate();
    // A statement that ran out of time is still being cancelled.
    const isSlow = cost.budget && (cost.budget.statementMs > SLOW_MS || hasTimedOut);
    this.slowAs = isSlow ? (cost.statement ? hash('sha256', cost.statement) : this) : undefined;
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

  private succeed(result: JsonResult): void {
    const { tag, bytes } = tagged(result);
    [this.failures, this.standsAlone] = [0, bytes.length > MAX_BATCHED_BYTES];
    if (tag !== this.sent) this.stream.send({ kind: 'result', key: this.key, tag, bytes });
    this.sent = tag;
  }

  private fail(error: unknown): void {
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
}
