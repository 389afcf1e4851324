import type { IncomingHttpHeaders, ServerResponse } from 'node:http';
import type { AbstractHttpAdapter } from '@nestjs/core';
import type { Cancellation } from '#engine';

/** What the requests of Express and Fastify have in common. */
export interface HttpRequest {
  readonly headers: IncomingHttpHeaders;
  readonly params: Readonly<Record<string, string>>;
  readonly body?: unknown;
}

/** Express extends Node's response; Fastify wraps it. */
export type HttpResponse = (ServerResponse | { readonly raw: ServerResponse }) & {
  header(name: string, value: string): unknown;
  send(body: string): unknown;
};

/** Sends text that is already JSON. */
export function sendJson(response: HttpResponse, json: string): void {
  const type = 'application/json; charset=utf-8';
  // Fastify sends text as it is. A middleware that wraps Express's `send` expects to see the body.
  if ('raw' in response || Object.hasOwn(response, 'send')) {
    response.header('Content-Type', type);
    response.send(json);
  } else {
    // Express's own `send` would copy and hash the body for an ETag, which is of no use on a POST.
    response.setHeader('Content-Type', type);
    response.end(json);
  }
}

/** Cancels the engine's work when the client disconnects before the response is sent. */
export class CancelOnDisconnect implements Cancellation {
  private readonly response: ServerResponse;

  constructor(response: HttpResponse) {
    this.response = 'raw' in response ? response.raw : response;
  }

  /** The engine removes its listener before the response is sent, so any `close` until then is a disconnect. */
  onCancel(listener: () => void): () => void {
    const { response } = this;
    response.on('close', listener);
    if (response.destroyed) queueMicrotask(listener);
    return () => response.off('close', listener);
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
