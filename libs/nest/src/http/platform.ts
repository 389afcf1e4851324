import type { IncomingHttpHeaders, ServerResponse } from 'node:http';
import type { Readable } from 'node:stream';
import type { AbstractHttpAdapter } from '@nestjs/core';
import type { Cancellation, Delivery } from '#engine';

/** What the requests of Express and Fastify have in common. */
export interface HttpRequest {
  readonly headers: IncomingHttpHeaders;
  readonly params: Readonly<Record<string, string>>;
  readonly body?: unknown;
}

/** Express extends Node's response; Fastify wraps it. */
export type HttpResponse = (ServerResponse | { readonly raw: ServerResponse }) & {
  header(name: string, value: string): unknown;
  send(body: string | Buffer | Readable): unknown;
};

export function rawResponse(response: HttpResponse): ServerResponse {
  return 'raw' in response ? response.raw : response;
}

/** Sends text that is already JSON. */
export function sendJson(response: HttpResponse, json: string, mediaType = 'application/json'): void {
  const type = `${mediaType}; charset=utf-8`;
  // Fastify sends text as it is. A middleware that wraps Express's `send` expects to see the body.
  if ('raw' in response || Object.hasOwn(response, 'send')) {
    response.header('Content-Type', type);
    response.send('raw' in response ? offHeap(json) : json);
  } else {
    // Express's own `send` would copy and hash the body for an ETag, which is of no use on a POST.
    response.setHeader('Content-Type', type);
    response.end(offHeap(json));
  }
}

const LARGE = 1024 * 1024;

/** A socket keeps a text until the client has taken all of it. */
function offHeap(json: string): string | Buffer {
  return json.length < LARGE ? json : Buffer.from(json);
}

/** Lets the engine stop when the client disconnects, and count an answer for as long as the client has not taken it. */
export class ClientConnection implements Cancellation, Delivery {
  private readonly response: ServerResponse;

  constructor(response: HttpResponse) {
    this.response = rawResponse(response);
  }

  /** The engine removes its listener before the response is sent, so any `close` until then is a disconnect. */
  onCancel(listener: () => void): () => void {
    const { response } = this;
    response.on('close', listener);
    // A response of HTTP/2 does not say so itself.
    if (response.destroyed || (response as { stream?: Readable }).stream?.destroyed) queueMicrotask(listener);
    return () => response.off('close', listener);
  }

  get isWritten(): boolean {
    return this.response.writableEnded;
  }

  onEnd(listener: () => void): void {
    if (this.response.closed) queueMicrotask(listener);
    else this.response.once('close', listener);
  }

  abort(): void {
    this.response.destroy();
  }
}

interface Fastify {
  addHook(name: 'preValidation', hook: (request: object, reply: unknown, next: () => void) => void): unknown;
}

/** Has `around` call the rest of each request of the app's, with the object that guards and handlers get. */
export function aroundRequests(
  adapter: AbstractHttpAdapter,
  around: (request: object, next: () => void) => void,
): void {
  const hook = (request: object, _response: unknown, next: () => void): void => around(request, next);
  // After the body has been read, whose events would lose an asynchronous context.
  if (adapter.getType() === 'fastify') adapter.getInstance<Fastify>().addHook('preValidation', hook);
  else adapter.use(hook);
}
