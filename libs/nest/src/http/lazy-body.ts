import type { JsonResult } from '#engine';
import { type HttpResponse, sendJson } from './platform.js';

const SOURCE = Symbol('source');

interface Body {
  result: unknown;
  readonly [SOURCE]: JsonResult;
}

/** Shared by all bodies, since V8 keeps accessors among its long-lived objects, and so would each result. */
const UNREAD = {
  enumerable: true,
  configurable: true,
  get(this: Body): unknown {
    return (this.result = this[SOURCE].data);
  },
  set(this: Body, value: unknown): void {
    Reflect.defineProperty(this, 'result', { value, writable: true });
  },
};

export function bodyText(result: JsonResult): string {
  return `{"result":${result.text}}`;
}

/**
 * The body that a handler returns to interceptors. Its `result` is parsed only if one of them reads it. Where the body
 * comes back untouched, the database's own text is sent, and is not serialized again.
 */
export function lazyBody(result: JsonResult, response: HttpResponse): { result: unknown } {
  // Nest hands a body to Fastify's `send`, and to Express's `json`. One that the app has wrapped expects the data.
  const method = 'raw' in response ? 'send' : 'json';
  if (Object.hasOwn(response, method)) return { result: result.data };

  const body = Object.defineProperty(Object.defineProperty({}, 'result', UNREAD), SOURCE, { value: result }) as Body;
  const send = Reflect.get(response, method) as (sent: unknown) => unknown;
  Reflect.set(response, method, (sent: unknown): unknown => {
    if (sent !== body || !isUntouched(body)) return send.call(response, sent);
    sendJson(response, bodyText(result));
    return response;
  });
  return body;
}

function isUntouched(body: Body): boolean {
  return Reflect.ownKeys(body).length === 2 && Object.getOwnPropertyDescriptor(body, 'result')?.get === UNREAD.get;
}
