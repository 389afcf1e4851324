import { afterEach, beforeEach, jest } from '@jest/globals';
import { createClient, type Client, type ClientOptions } from 'fatcoach/client';
import type { Json } from '../../support/index.js';

/** One request to the `live` route, which the test answers by hand. */
export class MockStream {
  readonly queries: Record<string, Json>;
  readonly headers: Record<string, string>;
  readonly response = Promise.withResolvers<Response>();
  private controller!: ReadableStreamDefaultController<Uint8Array>;
  private readonly accepted = new Response(new ReadableStream({ start: (given) => void (this.controller = given) }), {
    headers: { 'content-type': 'text/event-stream; charset=utf-8' },
  });

  constructor(private readonly request: RequestInit) {
    this.queries = JSON.parse(request.body as string).queries;
    this.headers = request.headers as Record<string, string>;
  }

  get isClosed(): boolean {
    return this.request.signal!.aborted;
  }

  get keys(): string[] {
    return Object.keys(this.queries);
  }

  /** It writes after an abort too, as bytes that were already on their way would arrive. */
  async write(chunk: string | Uint8Array): Promise<void> {
    this.response.resolve(this.accepted);
    this.controller.enqueue(typeof chunk === 'string' ? new TextEncoder().encode(chunk) : chunk);
    await pass(0);
  }

  send(name: string, data: object): Promise<void> {
    return this.write(`event: ${name}\ndata: ${JSON.stringify(data)}\n\n`);
  }

  result(index: number, result: unknown): Promise<void> {
    return this.send('result', { key: this.keys[index], result, tag: `tag-${result}` });
  }

  /** A result for each of the first queries, and then `ready`. */
  async answer(...results: unknown[]): Promise<void> {
    for (const [index, result] of results.entries()) await this.result(index, result);
    await this.send('ready', {});
  }

  async refuse(statusCode: number, errorCode: string): Promise<void> {
    this.response.resolve(Response.json({ statusCode, errorCode, message: errorCode }, { status: statusCode }));
    await pass(0);
  }

  async end(error?: Error): Promise<void> {
    if (error) this.controller.error(error);
    else this.controller.close();
    await pass(0);
  }
}

export interface Follower {
  /** Each result, and each error's code or message. */
  readonly heard: unknown[];
  readonly stop: () => void;
}

export class MockServer {
  readonly streams: MockStream[] = [];
  /** The answers that requests to other routes are waiting for. */
  readonly fetches: PromiseWithResolvers<Response>[] = [];
  readonly client: Client;

  constructor(options?: Partial<ClientOptions>) {
    const fetch = (url: string, init: RequestInit) => {
      if (url !== '/fc/live') {
        this.fetches.push(Promise.withResolvers());
        return this.fetches.at(-1)!.promise;
      }
      this.streams.push(new MockStream(init));
      return this.last.response.promise;
    };
    this.client = createClient({ url: '/fc', fetch, ...options });
  }

  get last(): MockStream {
    return this.streams.at(-1)!;
  }

  follow(code: string, args?: Json): Follower {
    const heard: unknown[] = [];
    const onError = (error: Json) => heard.push(error.code ?? error.message);
    return { heard, stop: this.client.live(code, args, { onResult: (result) => heard.push(result), onError }) };
  }
}

const { setImmediate } = globalThis;

/** Moves the fake clock, with a real turn of the event loop on each side for imports and streams. */
export async function pass(ms: number): Promise<void> {
  await new Promise((resolve) => setImmediate(resolve));
  await jest.advanceTimersByTimeAsync(ms);
  await new Promise((resolve) => setImmediate(resolve));
}

export function useFakeClock(): void {
  beforeEach(async () => {
    await import('../../../libs/client/src/live/queries.js');
    jest.useFakeTimers({ doNotFake: ['nextTick', 'queueMicrotask'] });
  });
  afterEach(() => {
    jest.useRealTimers();
    jest.restoreAllMocks();
  });
}
