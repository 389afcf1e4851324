import { type Engine, type EngineRequest, JsonResult, type LiveEvent } from '#engine';
import type { GraphqlRequest } from '#graphql';
import { FcError } from '#language';
import { EventStream } from '../http/event-stream.js';
import { errorBodyOf } from '../http/http-exception.js';
import type { HttpRequest, HttpResponse } from '../http/platform.js';
import { heapBytesOf } from '../http/read-request.js';
import type { Reply } from '../http/reply.js';

/**
 * Answers a subscription with a live query, in the events of graphql-sse's distinct connections mode. The stream never
 * says `complete`, so a client connects again when it ends, and meets the guards anew.
 */
export async function subscribe(
  { live }: Engine,
  translated: GraphqlRequest,
  { source, args, caller, size }: EngineRequest,
  request: HttpRequest,
  response: HttpResponse,
): Promise<void> {
  const stream = new EventStream(response);
  const queries = new Map([['', { source, args }]]);
  const heapBytes = heapBytesOf([request.body, args]) + translated.heapBytes;
  await live?.open({ caller, size, heapBytes, queries }, stream, (event) => {
    if (event.kind !== 'ready') stream.send('next', answerTo(event, translated));
  });
}

/** Keeps Nest from ending a stream with what the app's interceptors return. */
export function keepOpen(response: HttpResponse): void {
  for (const method of ['send', 'json']) Reflect.set(response, method, () => response);
}

/** One answer, as a stream that ends at once. In JSON a line break can only be spacing. */
export function asEvents(reply: Reply): Reply {
  return { ...reply, json: `event: next\ndata: ${reply.json.replace(/[\r\n]/g, ' ')}\n\nevent: complete\ndata:\n\n` };
}

function answerTo(event: Exclude<LiveEvent, { kind: 'ready' }>, { answer, failure }: GraphqlRequest): string {
  try {
    if (event.kind === 'error') throw event.error;
    return answer(JsonResult.ofText(event.bytes.toString()));
  } catch (error) {
    if (error instanceof FcError) return failure(error);
    // No exception filter can answer on a stream that is open.
    const { message, ...extensions } = errorBodyOf(error) as { message?: unknown };
    return JSON.stringify({ errors: [{ message: String(message), extensions }], data: null });
  }
}
