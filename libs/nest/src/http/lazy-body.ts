import type { JsonResult } from '#engine';
import { type HttpResponse, sendJson } from './platform.js';

export function bodyText(result: JsonResult): string {
  return `{"result":${result.text}}`;
}

/**
 * The body that a handler returns to interceptors. Its `result` is parsed only if one of them reads it. Where the body
 * comes back untouched, the database's own text is sent, and is not serialized again.
 */
export function lazyBody(result: JsonResult, response: HttpResponse): { result: unknown } {
  const settle = (value: unknown): unknown => {
    Reflect.defineProperty(body, 'result', { value, writable: true });
    return value;
  };
  const get = (): unknown => settle(result.data);
  const body = Object.defineProperty({} as { result: unknown }, 'result', {
    get,
    set: settle,
    enumerable: true,
    configurable: true,
  });
  const isUntouched = (sent: unknown): boolean =>
    sent === body && Reflect.ownKeys(body).length === 1 && Object.getOwnPropertyDescriptor(body, 'result')?.get === get;

  // Nest hands a body to Fastify's `send`, and to Express's `json`. One that the app has wrapped expects the data.
  const method = 'raw' in response ? 'send' : 'json';
  if (Object.hasOwn(response, method)) return body;
  const sendBody = (sent: unknown): unknown => {
    Reflect.deleteProperty(response, method);
    if (!isUntouched(sent)) return (Reflect.get(response, method) as typeof sendBody).call(response, sent);
    sendJson(response, bodyText(result));
    return response;
  };
  Reflect.set(response, method, sendBody);
  return body;
}
