import { hash } from 'node:crypto';
import { setImmediate } from 'node:timers';
import type { Cancellation } from '../../execute/session.js';
import type { EngineRequest } from '../../pipeline/request.js';
import type { JsonResult } from '../../request/json-result.js';

export interface LiveQuery extends Pick<EngineRequest, 'source' | 'args'> {
  /** That of the result which the client holds. */
  readonly tag?: string;
}

export interface LiveRequest extends Pick<EngineRequest, 'caller' | 'size'> {
  readonly queries: ReadonlyMap<string, LiveQuery>;
  /** About the memory that its parsed body takes, for as long as the stream lasts. */
  readonly heapBytes: number;
}

/** A result as it is sent. Callers with the same result get the same object, so its bytes exist once. */
export interface TaggedResult {
  readonly tag: string;
  /** Its JSON, on one line. */
  readonly bytes: Buffer;
}

export type LiveEvent =
  | ({ readonly kind: 'result'; readonly key: string } & TaggedResult)
  /** An `FcError`, or whatever the app's code has thrown. */
  | { readonly kind: 'error'; readonly key: string; readonly error: unknown }
  | { readonly kind: 'ready' };

/** The response that a stream's events are written to. */
export interface LiveConnection extends Cancellation {
  /** Sends the head. Nothing is refused after this. */
  open(): void;
  /** The bytes that were written since the client last fell behind, or 0 while it keeps up. */
  readonly backlog: number;
  /** Calls the listener each time that the client has caught up. */
  onDrain(listener: () => void): void;
  /** Ends it, without waiting for a client that is behind. */
  end(): void;
}

const TAG_LENGTH = 22;

let last: { readonly text: string; readonly tagged: TaggedResult } | undefined;

export function tagged({ text }: JsonResult): TaggedResult {
  if (last?.text === text) return last.tagged;
  if (!last) setImmediate(() => (last = undefined));
  // In JSON a line break can only be spacing, which a database may have kept from a stored document.
  const bytes = Buffer.from(text.replace(/[\r\n]/g, ' '));
  last = { text, tagged: { bytes, tag: hash('sha256', bytes, 'base64url').slice(0, TAG_LENGTH) } };
  return last.tagged;
}
