import { clearInterval, setInterval } from 'node:timers';
import { getHeapStatistics } from 'node:v8';
import type { EntityName, MikroORM } from '@mikro-orm/core';
import type { SqlEntityManager } from '@mikro-orm/sql';
import { FcError, limitExceeded } from '#language';
import { currentManager } from '../compat/entity-manager.js';
import type { Database } from '../databases/database.js';
import { LONGEST_TIMER_MS } from '../execute/deadline.js';
import { closing } from '../execute/errors.js';
import type { Executor } from '../execute/executor.js';
import type { CallerLimits } from '../pipeline/limits.js';
import type { LiveOptions } from '../pipeline/options.js';
import { Relay } from './bus/relay.js';
import { Changes } from './changes/changes.js';
import { Commits } from './changes/commits.js';
import { Gatherer } from './changes/gatherer.js';
import { KeyLookups } from './match/key-lookups.js';
import { matchChanges } from './match/match-changes.js';
import { WatchIndex } from './match/watch-index.js';
import { LiveReader } from './run/live-reader.js';
import { Scheduler } from './run/scheduler.js';
import { lifeOf, type LiveSettings, settingsOf } from './settings.js';
import { Backlogs } from './stream/backlogs.js';
import type { LiveConnection, LiveEvent, LiveRequest } from './stream/events.js';
import { Stream, type StreamServices } from './stream/stream.js';

/** What live queries need of the engine. */
export interface LiveHost extends Pick<StreamServices, 'follow'> {
  readonly orm: MikroORM;
  readonly database: Database;
  readonly executor: Executor;
  readonly limits: CallerLimits;
  readonly warn: (message: string) => void;
}

/** What the bodies of all streams may take. Past it, a stream is still opened if it keeps to an equal share of that. */
const MAX_HELD = getHeapStatistics().heap_size_limit / 8;

/** Keeps the results of queries up to date: commits invalidate them, and the scheduler runs them again. */
export class LiveQueries {
  private readonly settings: LiveSettings;
  private readonly services: StreamServices;
  private readonly commits: Commits;
  private readonly inbox = new Gatherer((changes) => this.match(changes));
  private readonly streams = new Set<Stream>();
  private poll?: NodeJS.Timeout;
  /** Shared by the `KeyLookups` of every batch, so that one look-up runs at a time. */
  private readonly runningLookup = {};
  private relay?: Relay;
  private commitsHeard = 0;
  private held = 0;
  private isClosing = false;

  constructor(
    private readonly host: LiveHost,
    option: LiveOptions | true,
  ) {
    this.settings = settingsOf(option);
    this.commits = new Commits(host.orm, (changes) => {
      this.hear(changes);
      this.relay?.send(changes);
    });
    this.services = {
      index: new WatchIndex(),
      scheduler: new Scheduler(),
      reader: new LiveReader(host.executor, host.database.dialect.manyRuns),
      backlogs: new Backlogs(),
      follow: host.follow,
      commitsHeard: () => this.commitsHeard,
      onClose: (stream) => {
        this.streams.delete(stream);
        this.held -= stream.request.heapBytes;
      },
    };
  }

  /** Joins the bus, and starts the poll. A bus that does not answer is tried again in the background. */
  async start(): Promise<void> {
    const { pollMs, bus: given } = this.settings;
    if (pollMs > 0) this.poll = setInterval(() => this.invalidate('poll'), Math.min(pollMs, LONGEST_TIMER_MS)).unref();
    const bus = given ?? (await this.host.database.bus?.(this.em.getConnection('write')));
    if (bus) await (this.relay = new Relay(bus, (changes) => this.hear(changes), this.host.warn)).start();
  }

  /** Call in the request's context. Throws only before the connection is opened; after that, all goes to `listener`. */
  async open(request: LiveRequest, connection: LiveConnection, listener: (event: LiveEvent) => void): Promise<void> {
    const { em } = this;
    const { caller, queries, heapBytes } = request;
    const limits = await this.host.limits.of(caller);
    if (queries.size > limits.liveQueries) throw limitExceeded('liveQueries', limits);
    // Later runs would lack what the app has set on that transaction, such as its tenant.
    if (em.isInTransaction())
      throw new FcError('BAD_REQUEST', 'A live query cannot be opened inside a transaction of the app.');
    const lifeMs = await lifeOf(this.settings, caller.context);
    if (this.isClosing) throw closing();
    if (this.streams.size >= this.settings.maxStreams)
      throw tooMany('The server has too many open streams (live.maxStreams).');
    if (this.held + heapBytes > MAX_HELD && heapBytes > MAX_HELD / this.settings.maxStreams)
      throw tooMany('The server has no memory for another stream of this size.');

    const stream = new Stream(this.services, request, em, connection, listener);
    this.streams.add(stream);
    this.held += heapBytes;
    stream.start(lifeMs);
  }

  /** Says that rows of these entities were written past the ORM's unit of work. */
  touch(entities: readonly (EntityName | string)[]): Promise<void> | undefined {
    return this.commits.touch(this.em, entities);
  }

  /** Has every query run again, as after a change of the model. */
  refresh(): void {
    this.hear(Changes.everything());
  }

  noteRequest(): void {
    this.services.scheduler.noteRequest();
  }

  /** Ends the streams, so that the server can close. Writes are still published. */
  endStreams(): void {
    this.isClosing = true;
    clearInterval(this.poll);
    for (const stream of this.streams) stream.close();
  }

  async stop(): Promise<void> {
    this.endStreams();
    const { relay } = this;
    this.relay = undefined;
    await relay?.stop();
  }

  private get em(): SqlEntityManager {
    return currentManager(this.host.orm.em) as SqlEntityManager;
  }

  private hear(changes: Changes): void {
    this.commitsHeard++;
    if (this.streams.size > 0) this.inbox.add(changes);
  }

  private async match(changes: Changes): Promise<void> {
    if (changes.isEverything) return this.invalidate('change');
    await matchChanges(
      this.services.index,
      changes,
      new KeyLookups(this.em.getConnection('write'), this.runningLookup),
    );
  }

  private invalidate(reason: 'change' | 'poll'): void {
    for (const stream of this.streams) stream.invalidate(reason);
  }
}

function tooMany(message: string): FcError {
  return new FcError('UNAVAILABLE', message, { hint: 'Try again shortly.' });
}
