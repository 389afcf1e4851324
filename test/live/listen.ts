import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from '@jest/globals';
import { afterTest, type Json } from '../support/index.js';

export interface LiveEvent {
  event: string;
  data: Json;
}

const PATIENCE_MS = 20_000;

/** Tries the expectations until they hold, and fails with their last complaint. */
export async function eventually(check: () => unknown): Promise<void> {
  for (const end = Date.now() + PATIENCE_MS; ; await sleep(10)) {
    try {
      return void (await check());
    } catch (error) {
      if (Date.now() > end) throw error;
    }
  }
}

export function postLive({ url }: { url: string }, body: unknown, context: object = {}, init: RequestInit = {}) {
  // After an abort, fetch opens a spare connection, which Fastify's keep-alive would hold for over a minute.
  const headers = {
    connection: 'close',
    'content-type': 'application/json',
    'x-context': encodeURIComponent(JSON.stringify(context)),
  };
  return fetch(`${url}/fc/live`, {
    method: 'POST',
    body: JSON.stringify(body),
    ...init,
    headers: { ...headers, ...init.headers },
  });
}

/** Reads a stream as it comes, without our own client. */
export class Listener {
  readonly events: LiveEvent[] = [];
  hasEnded = false;

  constructor(
    readonly response: Response,
    readonly close: () => void,
  ) {
    void this.read()
      .catch(() => undefined)
      .finally(() => (this.hasEnded = true));
  }

  of(key: string, name = 'result'): Json[] {
    return this.events.filter(({ event, data }) => event === name && data.key === key).map(({ data }) => data);
  }

  results(key = 'q'): Json[] {
    return this.of(key).map(({ result }) => result);
  }

  last(key = 'q'): Json {
    return this.results(key).at(-1);
  }

  reaches(wanted: unknown, key = 'q'): Promise<void> {
    return eventually(() => expect(this.last(key)).toEqual(wanted));
  }

  private async read(): Promise<void> {
    let text = '';
    for await (const chunk of this.response.body!.pipeThrough(new TextDecoderStream())) {
      const blocks = (text + chunk).split('\n\n');
      text = blocks.pop()!;
      for (const block of blocks.filter((each) => !each.startsWith(':'))) {
        const [, event, data] = /^event: (\w+)\ndata: ([^\r\n]*)$/.exec(block) ?? [
          undefined,
          'malformed',
          JSON.stringify(block),
        ];
        this.events.push({ event: event!, data: JSON.parse(data!) });
      }
    }
  }
}

/** Opens a stream and waits until it is ready. A lone text is the query `q`. It is closed when the test ends. */
export async function listen(
  app: { url: string },
  queries: string | Record<string, object>,
  context: object = {},
  headers = {},
): Promise<Listener> {
  const controller = new AbortController();
  afterTest(() => controller.abort());
  const body = { queries: typeof queries === 'string' ? { q: { code: queries } } : queries };
  const response = await postLive(app, body, context, { signal: controller.signal, headers });
  if (response.status !== 200) throw new Error(`Expected a stream, got ${response.status} ${await response.text()}`);
  const listener = new Listener(response, () => controller.abort());
  await eventually(() => expect(listener.events.map(({ event }) => event)).toContain('ready'));
  return listener;
}
