import { AsyncResource } from 'node:async_hooks';
import { clearTimeout, setTimeout } from 'node:timers';
import { RequestContext, TransactionContext } from '@mikro-orm/core';
import type { SqlEntityManager } from '@mikro-orm/sql';
import { LONGEST_TIMER_MS } from '../../execute/deadline.js';
import type { Cancellation } from '../../execute/session.js';
import type { Follower } from '../../pipeline/follower.js';
import type { EngineRequest } from '../../pipeline/request.js';
import type { JsonResult } from '../../request/json-result.js';
import type { WatchIndex } from '../match/watch-index.js';
import type { LiveReader, Reading } from '../run/live-reader.js';
import type { Scheduler } from '../run/scheduler.js';
import type { Backlogs } from './backlogs.js';
import type { LiveConnection, LiveEvent, LiveQuery, LiveRequest } from './events.js';
import { Subscription } from './subscription.js';

/** What all streams share. */
export interface StreamServices {
  readonly index: WatchIndex;
  readonly scheduler: Scheduler;
  readonly reader: LiveReader;
  readonly backlogs: Backlogs;
  /** Takes a request through the pipeline, on the current manager. */
  follow(request: EngineRequest, follower: Follower): Promise<JsonResult>;
  /** How many commits this instance has heard of so far. */
  commitsHeard(): number;
  onClose(stream: Stream): void;
}

/** So one stream takes few connections, and few results are on their way when its client stops reading. */
const MAX_RUNNING = 2;

/** The queries of one request. Make it in that request's context, which its runs then keep. */
export class Stream implements Cancellation {
  slowMs = 0;
  private readonly context = new AsyncResource('FatCoachLive');
  private readonly subscriptions: readonly Subscription[];
  /** Those whose turn came while the client was behind, or others were running. */
  private waiting: Subscription[] = [];
  private readonly cancellations: (() => void)[] = [];
  private running = 0;
  private unanswered: number;
  private timer?: NodeJS.Timeout;
  private isClosed = false;

  constructor(
    readonly services: StreamServices,
    readonly request: LiveRequest,
    /** The request's manager, which has its schema, filter parameters and session context. */
    private readonly em: SqlEntityManager,
    readonly connection: LiveConnection,
    private readonly listener: (event: LiveEvent) => void,
  ) {
    this.subscriptions = Array.from(request.queries, ([key, query]) => new Subscription(this, key, query));
    this.unanswered = this.subscriptions.length;
  }

  start(lifeMs: number): void {
    const { connection } = this;
    connection.open();
    connection.onCancel(() => this.close());
    connection.onDrain(() => this.resume());
    this.timer = setTimeout(() => this.close(), Math.min(lifeMs, LONGEST_TIMER_MS)).unref();
    if (this.unanswered === 0) this.send({ kind: 'ready' });
    for (const subscription of this.subscriptions) void subscription.run();
  }

  invalidate(reason: 'change' | 'poll'): void {
    for (const subscription of this.subscriptions) subscription.invalidate(reason);
  }

  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    clearTimeout(this.timer);
    for (const subscription of this.subscriptions) subscription.close();
    for (const cancel of this.cancellations.splice(0)) cancel();
    this.services.backlogs.remove(this);
    this.services.onClose(this);
    this.connection.end();
  }

  onCancel(listener: () => void): () => void {
    if (this.isClosed) queueMicrotask(listener);
    else this.cancellations.push(listener);
    return () => {
      const index = this.cancellations.indexOf(listener);
      if (index >= 0) this.cancellations.splice(index, 1);
    };
  }

  /** If so, `endRun` must follow. If not, it is asked to run again later. */
  mayRun(subscription: Subscription): boolean {
    const isFree = this.running < MAX_RUNNING && this.connection.backlog === 0;
    if (isFree) this.running++;
    else if (!this.waiting.includes(subscription)) this.waiting.push(subscription);
    return isFree;
  }

  endRun(wasFirst: boolean): void {
    this.running--;
    if (wasFirst && --this.unanswered === 0) this.send({ kind: 'ready' });
    this.resume();
  }

  /** On a new manager, so that no rule function, guard or resolver finds an entity that an earlier run has loaded. */
  read({ source, args }: LiveQuery, reading: Reading): Promise<JsonResult> {
    const { services, em } = this;
    const { caller, size = 0 } = this.request;
    const request = { source, args, caller, size: size / this.subscriptions.length, cancellation: this };
    return this.context.runInAsyncScope(() => {
      // Under `scope: REQUEST`, providers hold this manager itself. At first the rest of the request may still need it.
      if (!reading.isFirst && !em.global && em !== RequestContext.getEntityManager(em.name)) em.clear();
      const fork = em.fork({ disableContextResolution: true });
      return TransactionContext.create(fork, () => services.follow(request, services.reader.followerFor(reading)));
    });
  }

  send(event: LiveEvent): void {
    if (this.isClosed) return;
    try {
      this.listener(event);
    } catch {
      // The client would never learn what it has missed.
      return this.close();
    }
    this.services.backlogs.update(this);
  }

  private resume(): void {
    if (this.isClosed) return;
    this.services.backlogs.update(this);
    if (this.waiting.length === 0 || this.connection.backlog > 0) return;
    const { waiting } = this;
    this.waiting = [];
    for (const each of waiting) {
      if (each.isNew) void each.run();
      else each.invalidate();
    }
  }
}
