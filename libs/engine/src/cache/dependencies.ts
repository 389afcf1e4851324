import type { SqlEntityManager } from '@mikro-orm/sql';
import type { Inputs } from '#checker';
import type { Limits } from '#language';
import { sentValue } from '../request/arguments.js';
import { limitsKey } from '../request/limits-key.js';
import type { MaybePromise } from '../request/maybe-promise.js';
import type { RuleFunction } from '../request/rules.js';
import type { RequestState } from '../request/state.js';

/** Something about a request that decides the shape of its plan: a rule's outcome, whether an argument is null. */
export interface Dependency<T> {
  /** Dependencies with the same id are resolved once in a compilation. */
  readonly id: unknown;
  resolve(state: RequestState): MaybePromise<T>;
  /** Requests whose values have the same key share a plan. */
  key(value: T): string;
  /** Used while the value is still a promise. A wrong guess costs a second compilation. */
  readonly guess?: T;
}

/** A compilation's only access to its request. It records each dependency, so a plan is reused only where all agree. */
export interface Tracker {
  /** For making query builders only. The schema that it is set to must be read as a dependency. */
  readonly em: SqlEntityManager;
  read<T>(dependency: Dependency<T>): T;
}

/** Reads a dependency whose value is its own key. */
export function dependOn<T extends string | boolean>(tracker: Tracker, resolve: (state: RequestState) => T): T {
  return tracker.read({ id: resolve, resolve, key: String });
}

export interface TrackedDependency {
  readonly dependency: Dependency<unknown>;
  readonly key: string;
}

/** Runs synchronous work and records its dependencies. Repeats it until no guess was wrong. */
export async function trackDependencies<T>(
  state: RequestState,
  work: (tracker: Tracker) => T,
): Promise<{ value: T; tracked: TrackedDependency[] }> {
  for (;;) {
    const attempt = new Attempt(state);
    let value: T;
    try {
      value = work(attempt);
    } catch (error) {
      if (await attempt.finish()) throw error;
      continue;
    }
    if (await attempt.finish()) return { value, tracked: attempt.tracked };
  }
}

class Attempt implements Tracker {
  readonly tracked: TrackedDependency[] = [];
  private readonly values = new Map<unknown, unknown>();
  private readonly guesses: Promise<boolean>[] = [];

  constructor(private request: RequestState | undefined) {}

  get em(): SqlEntityManager {
    return this.state.em;
  }

  read<T>(dependency: Dependency<T>): T {
    if (this.values.has(dependency.id)) return this.values.get(dependency.id) as T;
    const found = dependency.resolve(this.state);
    const value = found instanceof Promise ? (dependency.guess as T) : found;
    const key = dependency.key(value);
    // The request state memoizes the promise, so the next attempt gets the value synchronously.
    if (found instanceof Promise) this.guesses.push(found.then((real) => dependency.key(real) === key));
    this.values.set(dependency.id, value);
    this.tracked.push({ dependency, key });
    return value;
  }

  /** Whether every guess was right. Drops the request, since a cached closure may keep the tracker. */
  async finish(): Promise<boolean> {
    this.request = undefined;
    this.values.clear();
    return (await Promise.all(this.guesses)).every(Boolean);
  }

  private get state(): RequestState {
    if (!this.request) throw new Error('A dependency was read after its compilation had ended.');
    return this.request;
  }
}

/** For the checker, which may look at inputs that decide the shape of a statement. */
export function inputsOf(tracker: Tracker, rule?: RuleFunction): Inputs {
  return {
    peek: (input, shapeOf) => tracker.read({ id: {}, resolve: (state) => sentValue(state, input, rule), key: shapeOf }),
  };
}

const LIMITS: Dependency<Limits> = { id: {}, resolve: ({ limits }) => limits, key: limitsKey };

/** The caller's limits, which are checked while compiling and written into SQL. */
export function limitsOf(tracker: Tracker): Limits {
  return tracker.read(LIMITS);
}
