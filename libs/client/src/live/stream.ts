import { type Call, errorOf } from '../transport.js';
import { EventParser, type ServerEvent } from './events.js';

/** The server sends a comment at least every 15 s, so this is two of them missed. */
const SILENCE_MS = 40_000;

export interface StreamListener {
  onEvent(event: ServerEvent): void;
  /** Called once, unless the stream was closed first. Without an error, the server ended it. */
  onEnd(error?: Error): void;
}

/** One request to the `live` route. Nothing is heard of it once it is closed. */
export class Stream {
  private readonly controller = new AbortController();
  private watchdog?: ReturnType<typeof setTimeout>;

  constructor(
    call: Call,
    body: object,
    private readonly listener: StreamListener,
  ) {
    this.expectData();
    this.read(call, body).then(
      () => this.end(),
      (error) => this.end(error ?? new Error('The live stream failed.')),
    );
  }

  close(): void {
    clearTimeout(this.watchdog);
    this.controller.abort();
  }

  private async read(call: Call, body: object): Promise<void> {
    const { signal } = this.controller;
    const response = await call('live', body, { signal, headers: { accept: 'text/event-stream' } });
    const isStream = response.ok && response.headers.get('content-type')?.startsWith('text/event-stream');
    if (!isStream) throw await errorOf(response);
    if (!response.body) throw new TypeError('Live queries need a fetch that streams its response.');

    const reader = response.body.getReader();
    const parser = new EventParser();
    for (let chunk = await reader.read(); !chunk.done && !signal.aborted; chunk = await reader.read()) {
      this.expectData();
      for (const event of parser.push(chunk.value)) if (!signal.aborted) this.listener.onEvent(event);
    }
    // A replacement for fetch may ignore the signal.
    await reader.cancel();
  }

  /** A connection that a network has dropped raises no error, and only goes quiet. */
  private expectData(): void {
    clearTimeout(this.watchdog);
    this.watchdog = setTimeout(() => this.end(new Error('The live stream has gone silent.')), SILENCE_MS);
  }

  private end(error?: Error): void {
    if (this.controller.signal.aborted) return;
    this.close();
    this.listener.onEnd(error);
  }
}
