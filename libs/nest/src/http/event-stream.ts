import type { OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { clearInterval, clearTimeout, setInterval, setTimeout } from 'node:timers';
import type { LiveConnection } from '#engine';
import { ClientConnection, type HttpResponse, rawResponse } from './platform.js';

const HEADERS = {
  'content-type': 'text/event-stream; charset=utf-8',
  // `no-transform` turns compression off, which would hold events back. The next does the same for nginx's buffer.
  'cache-control': 'no-cache, no-store, no-transform',
  'x-accel-buffering': 'no',
};

const KEEP_ALIVE_MS = 15_000;
const LAST_BYTES_MS = 2000;
/** Shorter parts are joined, since each write has a cost. Longer ones are not copied. */
const LONG = 16 * 1024;

interface FastifyReply {
  hijack(): unknown;
  getHeaders(): OutgoingHttpHeaders;
}

/** A response of server-sent events, on Express or Fastify. */
export class EventStream implements LiveConnection {
  backlog = 0;
  private readonly raw: ServerResponse;
  private isOver = false;
  private keepAlive?: NodeJS.Timeout;

  constructor(private readonly response: HttpResponse) {
    this.raw = rawResponse(response);
  }

  open(): void {
    const { response, raw } = this;
    // An interceptor's time limit may have answered already.
    if (raw.headersSent) return this.end();
    // Fastify keeps the headers that its hooks have set, such as those of CORS, until it sends the response itself.
    const reply = 'raw' in response ? (response as unknown as FastifyReply) : undefined;
    reply?.hijack();
    // A socket that outlived its stream would keep a closing server waiting. HTTP/2 forbids the header.
    const closes = raw.req.httpVersionMajor === 1 && { connection: 'close' };
    raw.writeHead(200, { ...reply?.getHeaders(), ...HEADERS, ...closes });
    this.write(':\n\n');
    this.keepAlive = setInterval(() => this.backlog === 0 && this.write(':\n\n'), KEEP_ALIVE_MS).unref();
  }

  /** The parts of `data` make up one line. */
  send(event: string, ...data: readonly (string | Buffer)[]): void {
    const parts = [`event: ${event}\ndata: `, ...data, '\n\n'];
    if (data.every(({ length }) => length < LONG)) this.write(parts.join(''));
    else for (const part of parts) this.write(part);
  }

  onCancel(listener: () => void): () => void {
    return new ClientConnection(this.response).onCancel(listener);
  }

  onDrain(listener: () => void): void {
    this.raw.on('drain', () => {
      this.backlog = 0;
      listener();
    });
  }

  end(): void {
    const { raw } = this;
    clearInterval(this.keepAlive);
    if (this.isOver) return;
    this.isOver = true;
    if (this.backlog > 0) return void raw.destroy();
    raw.end();
    // The client may have stopped reading just now.
    const overdue = setTimeout(() => raw.destroy(), LAST_BYTES_MS).unref();
    raw.once('close', () => clearTimeout(overdue));
  }

  private write(part: string | Buffer): void {
    if (this.isOver || this.raw.writableEnded) return;
    if (!this.raw.write(part) || this.backlog > 0) this.backlog += part.length;
  }
}
