import type { Session, SessionOptions } from '../execute/session.js';
import type { QueryPlan } from '../read/compile.js';
import type { RequestState } from '../request/state.js';

/** Sends a plan's statement in place of its session. */
export type SendPlan = (plan: QueryPlan, values: readonly unknown[], state: RequestState) => Promise<string | null>;

/** Gives one run of a live query its way to the database, and so learns what the run reads. */
export interface Follower {
  read<T>(
    options: SessionOptions & { readonly snapshot: boolean },
    work: (session: Session, send: SendPlan) => Promise<T>,
  ): Promise<T>;
}
