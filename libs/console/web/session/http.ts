import type { Issue, Location, Refusal } from '#language';
import { isObject, parseJson, type JsonObject } from './json.js';

/** Why something did not work: the server's refusal, or a fault found before anything was sent. */
export interface Fault {
  readonly message: string;
  readonly errorCode?: string;
  readonly hint?: string;
  readonly location?: Location;
  /** The index of the statement that failed in a script. */
  readonly statement?: number;
  readonly issues?: readonly Issue[];
  readonly refusal?: Refusal;
}

export interface Reply {
  /** Absent where no answer came. */
  readonly http?: { readonly status: number; readonly milliseconds: number; readonly bytes: number };
  readonly body?: unknown;
  /** In place of `body`, where the answer is an attachment. */
  readonly file?: File;
  readonly fault?: Fault;
  /** Set in place of all else. The server may still act on a request that was `sent`. */
  readonly cancelled?: 'sent' | 'unsent';
}

interface Message {
  readonly headers?: JsonObject;
  /** Makes it a `POST`. */
  readonly body?: unknown;
  readonly signal?: AbortSignal;
}

/** The module's routes are siblings of the page, whatever prefix they share. */
export function routeUrl(route: string): URL {
  return new URL(route, location.origin + location.pathname.replace(/\/+$/, ''));
}

export function resultOf({ body }: Reply): unknown {
  return isObject(body) && 'result' in body ? body.result : body;
}

/** Never throws: whatever goes wrong is the reply's fault. */
export async function send(url: URL | string, message: Message): Promise<Reply> {
  if (message.signal?.aborted) return { cancelled: 'unsent' };
  const reply = await exchange(url, message);
  return message.signal?.aborted ? { cancelled: 'sent' } : reply;
}

async function exchange(url: URL | string, message: Message): Promise<Reply> {
  const start = performance.now();
  let response: Response | undefined;
  try {
    response = await fetch(url, { ...requestFor(message), signal: message.signal });
    const blob = await response.blob();
    const http = { status: response.status, milliseconds: performance.now() - start, bytes: blob.size };
    const name = response.ok ? attachmentName(response.headers) : undefined;
    if (name !== undefined) return { http, file: new File([blob], name, { type: blob.type }) };
    const text = await blob.text();
    const json = parseJson(text);
    const body = json === undefined ? text : json;
    return { http, body, fault: response.ok ? undefined : faultOf(response.status, body) };
  } catch (error) {
    const message = response ? 'The answer broke off before its end.' : 'The request got no answer.';
    return { fault: { message, hint: String(error) } };
  }
}

function attachmentName(headers: Headers): string | undefined {
  return /^attachment;.*?filename="([^"]+)"/.exec(headers.get('Content-Disposition') ?? '')?.[1];
}

function requestFor({ headers = {}, body }: Message): RequestInit {
  const all = new Headers(body === undefined ? {} : { 'Content-Type': 'application/json' });
  for (const [name, value] of Object.entries(headers)) all.set(name, String(value));
  return body === undefined ? { headers: all } : { method: 'POST', headers: all, body: JSON.stringify(body) };
}

/** A guard or a proxy may answer in any shape, so only an error with a code is taken to have ours. */
export function faultOf(status: number, body: unknown): Fault {
  if (!isObject(body) || typeof body.message !== 'string') return { message: `The server answered ${status}.` };
  return typeof body.errorCode === 'string' ? { ...body, message: body.message } : { message: body.message };
}
