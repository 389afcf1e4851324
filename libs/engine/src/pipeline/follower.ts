import type { Session, SessionOptions } from '../execute/session.js';
import type { QueryPlan } from '../read/compile.js';
import type { RequestState } from '../request/state.js';

/** Sends a plan's statement in place of its session. */
export type SendPlan = (plan: QueryPlan, values: readonly unknown[], state: RequestState) => Promise<string | null>;

export interface FollowOptions extends SessionOptions {
  /** Several statements will run, and must see one state of the database. */
  readonly snapshot: boolean;
}

export type FollowWork<T> = (session: Session, send: SendPlan) => Promise<T>;

/** Gives one run of a live query its way to the database, and so learns what the run reads. */
export interface Follower {
  read<T>(options: FollowOptions, work: FollowWork<T>): Promise<T>;
}
