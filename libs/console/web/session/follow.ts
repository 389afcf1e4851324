import { createClient, FcClientError } from 'fatcoach/client';
import { operationIn } from '../editor/parse.js';
import type { Caller } from './caller.js';
import { faultOf, routeUrl, type Fault } from './http.js';
import type { JsonObject } from './json.js';

export interface Follower {
  onResult(result: unknown): void;
  /** The query is tried again where that may help. */
  onFault(fault: Fault): void;
  /** The last result may be out of date from now until the next. */
  onInterrupt(): void;
}

const RESTART_MS = 1000;

/** Follows a query as the caller, until the signal. */
export function follow(
  caller: Caller,
  { code, args }: { readonly code: string; readonly args: JsonObject },
  follower: Follower,
  signal: AbortSignal,
): void {
  const op = operationIn(code);
  let stop: (() => void) | undefined;
  let timer: ReturnType<typeof setTimeout> | undefined;

  const client = createClient({
    url: routeUrl('.').href,
    headers: async () => {
      await caller.signedIn(signal);
      return Object.fromEntries(Object.entries(caller.headers ?? {}).map(([name, value]) => [name, String(value)]));
    },
    fetch: async (url, init) => watched(await fetch(url, init), restart),
  });

  function start(): void {
    const handlers = { onResult: follower.onResult, onError };
    stop = op === undefined ? client.live(code, args, handlers) : client.live({ op }, args, handlers);
  }

  /** The client would reconnect in silence, and say nothing of a result that is still right. A new start does. */
  function restart(): void {
    if (signal.aborted) return;
    clearTimeout(timer);
    stop?.();
    follower.onInterrupt();
    timer = setTimeout(start, RESTART_MS);
  }

  function onError(error: Error): void {
    if (!(error instanceof FcClientError))
      return follower.onFault({
        message: 'The live query has no connection, and will try again.',
        hint: String(error),
      });
    if (error.status === 401) caller.renew();
    follower.onFault(faultOf(error.status, error.body));
  }

  start();
  signal.addEventListener('abort', () => {
    clearTimeout(timer);
    stop?.();
  });
}

/** The same response, with a call when its body breaks off. */
function watched(response: Response, onBreak: () => void): Response {
  if (!response.ok || !response.body) return response;
  const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>();
  response.body.pipeTo(writable).catch(onBreak);
  return new Response(readable, response);
}
