import type { syntax } from '#language';
import type { Cancellation, Delivery } from '../execute/session.js';
import type { Caller } from '../request/caller.js';
import type { JsonResult } from '../request/json-result.js';
import type { Args } from '../request/state.js';

/** A verb's route takes one statement of that verb, and `run` takes a script. */
export type Route = syntax.Verb | 'run';

/**
 * What to run: text, a syntax tree, or an operation that the app registered. Plans are cached under a tree's
 * identity, so keep one for reuse and never change it. Its spans may be anything: they only come back in errors.
 */
export type RequestSource =
  | { readonly route: Route; readonly code: string }
  | { readonly route: Route; readonly tree: syntax.Script }
  | { readonly route: 'op'; readonly name: string };

export interface EngineRequest {
  readonly source: RequestSource;
  readonly args: Args;
  readonly caller: Caller;
  readonly cancellation?: Cancellation;
  readonly delivery?: Delivery;
  /** About the length of its text and arguments, where that is known. */
  readonly size?: number;
  /** Read from the primary, to see one's own write. */
  readonly primary?: boolean;
  readonly idempotencyKey?: string;
  /** Does the whole write, and rolls it back. */
  readonly dryRun?: boolean;
  /** Sees the result before a write is committed, and throws to refuse the request. */
  readonly checkResult?: (result: JsonResult) => void;
  /** The app's own code makes it, so neither `onlyOperations` nor the option `dryRun` refuses it. */
  readonly fromApp?: boolean;
}
