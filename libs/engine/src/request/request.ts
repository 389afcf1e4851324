import type { syntax } from '#language';
import type { Cancellation } from '../execute/session.js';
import type { Caller } from './caller.js';

export type Args = Readonly<Record<string, unknown>>;

/** What to run: one statement of a verb, a script, or an operation that the app registered. */
export type Source =
  { readonly route: syntax.Verb | 'run'; readonly code: string } | { readonly route: 'op'; readonly name: string };

export interface EngineRequest {
  readonly source: Source;
  readonly args: Args;
  readonly caller: Caller;
  readonly cancellation?: Cancellation;
  /** Read from the primary, to see one's own write. */
  readonly primary?: boolean;
  readonly idempotencyKey?: string;
  /** The app's own code wrote the text, so `onlyOperations` does not refuse it. */
  readonly fromApp?: boolean;
}
