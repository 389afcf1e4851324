import { FcClientError } from '../error.js';
import type { Call } from '../transport.js';
import type { ServerEvent } from './events.js';
import { LiveQuery, type Subscriber } from './query.js';
import { Schedule } from './schedule.js';
import { Stream } from './stream.js';

/** The statuses that blame what a request holds, such as too many queries. Sending it again would not help. */
const BAD_CONTENT = [400, 413];

/** Only browsers have these. */
const network: Partial<EventTarget> = globalThis as object;

/** All the live queries of one client, and the one stream that carries them. */
export class LiveQueries {
  /** By `identityOf`. */
  private readonly queries = new Map<string, LiveQuery>();
  private readonly schedule = new Schedule(() => this.open());
  private readonly onOnline = (): void => this.schedule.changed();
  private stream?: Stream;
  private keys = 0;

  constructor(private readonly call: Call) {}

  /** Follows the query that `json` holds, until the signal. */
  add(json: string, subscriber: Subscriber, signal: AbortSignal): void {
    if (signal.aborted) return;
    const body = JSON.parse(json);
    const identity = identityOf(body);
    const query = this.queries.get(identity) ?? this.start(identity, body);
    signal.addEventListener('abort', () => {
      query.subscribers.delete(subscriber);
      if (query.subscribers.size === 0) this.remove(identity, query);
    });
    query.subscribe(subscriber);
  }

  private start(identity: string, body: object): LiveQuery {
    const query = new LiveQuery(`q${++this.keys}`, body);
    this.queries.set(identity, query);
    network.addEventListener?.('online', this.onOnline);
    this.schedule.changed();
    return query;
  }

  /** Its result is forgotten at once: whoever starts it next may have signed in as someone else. */
  private remove(identity: string, query: LiveQuery): void {
    if (this.queries.get(identity) !== query) return;
    this.queries.delete(identity);
    if (this.queries.size === 0) this.shutDown();
    else if (this.stream) this.schedule.changed();
  }

  private shutDown(): void {
    this.stream?.close();
    this.stream = undefined;
    this.schedule.reset();
    network.removeEventListener?.('online', this.onOnline);
  }

  /** The old stream is closed first. So the tags are those of the last results, and no older result can follow. */
  private open(): void {
    this.stream?.close();
    const sent = new Map([...this.queries.values()].map((query) => [query.key, query]));
    const queries = Object.fromEntries([...sent].map(([key, query]) => [key, query.toRequest()]));
    let isReady = false;

    const onEvent = (event: ServerEvent): void => {
      if (event.name !== 'ready') return dispatch(event, sent);
      isReady = true;
      for (const query of sent.values()) query.accepted = true;
      this.schedule.ready();
    };
    const onEnd = (error?: Error): void => {
      this.stream = undefined;
      if (!isReady) this.failedToOpen([...sent.values()], error ?? new Error('The live stream ended early.'));
      else if (error) this.schedule.failed();
      else this.schedule.ended();
    };
    this.stream = new Stream(this.call, { queries }, { onEvent, onEnd });
  }

  /** Where the request's content is refused, the new queries end, so that those which were running can go on. */
  private failedToOpen(sent: readonly LiveQuery[], error: Error): void {
    const isRefused = error instanceof FcClientError && BAD_CONTENT.includes(error.status);
    const refused = isRefused ? sent.filter((query) => !query.accepted) : [];
    this.schedule.failed();
    for (const [identity, query] of this.queries) if (refused.includes(query)) this.remove(identity, query);
    for (const query of refused.length > 0 ? refused : sent) query.setError(error);
  }
}

/** Events of other names are passed over, so that a later server may add some. */
function dispatch({ name, data }: ServerEvent, queries: ReadonlyMap<string, LiveQuery>): void {
  if (name !== 'result' && name !== 'error') return;
  const { key, ...body } = JSON.parse(data);
  const query = queries.get(key);
  if (!query) return;
  query.accepted = true;
  if (name === 'result') query.setResult(body.result, body.tag);
  else query.setError(new FcClientError(body.statusCode, body));
}

/** The same for equal queries, in whatever order their arguments are named. */
function identityOf({ code, op, args }: { code?: string; op?: string; args?: object }): string {
  return JSON.stringify([code, op, Object.entries(args ?? {}).sort(([a], [b]) => (a < b ? -1 : 1))]);
}
