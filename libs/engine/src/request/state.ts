import type { EntityProperty } from '@mikro-orm/core';
import type { SqlEntityManager } from '@mikro-orm/sql';
import type { Entity, Read } from '#checker';
import type { Limits } from '#language';
import type { Caller } from './caller.js';
import type { MaybePromise } from './maybe-promise.js';

export type Args = Readonly<Record<string, unknown>>;

/** The values of one request. Dependencies and parameters read them; nothing that is cached may keep them. */
export interface RequestState {
  readonly em: SqlEntityManager;
  readonly caller: Caller;
  readonly limits: Limits;
  readonly budget: Budget;
  readonly args: Args;
  /** What earlier statements of the script have bound. */
  readonly bindings: ReadonlyMap<string, unknown>;
  readonly lookup: LookupOptions;
  /** Set where a statement that fails for a long item will be compiled and sent again. */
  readonly capsItems?: boolean;
  /** The outcomes of the app's functions, which are called once for the whole request. */
  readonly outcomes: Map<unknown, unknown>;
  /** The inputs that this statement has read so far. */
  readonly operands: Map<unknown, unknown>;
}

/** What a request may use. Each method gives a promise only when the process has no room yet. */
export interface Budget {
  readonly limits: Limits;
  readonly deadline: { readonly remainingMs: number };
  /** Before a statement of about this many bytes is compiled. */
  holdPlan(bytes: number): Promise<void> | undefined;
  /** Before rows of about this many bytes are planned or loaded. */
  holdData(bytes: number): Promise<void> | undefined;
}

const NO_BINDINGS: ReadonlyMap<string, unknown> = new Map();

export function createRequestState(
  em: SqlEntityManager,
  caller: Caller,
  budget: Budget,
  args: Args,
  limits = budget.limits,
): RequestState {
  return {
    em,
    caller,
    limits,
    budget,
    args,
    bindings: NO_BINDINGS,
    lookup: {},
    outcomes: new Map(),
    operands: new Map(),
  };
}

/** Calls `find` once for the key. Once a promise has settled, its value is given without waiting. */
export function once<T>(memo: Map<unknown, unknown>, key: unknown, find: () => MaybePromise<T>): MaybePromise<T> {
  if (memo.has(key)) return memo.get(key) as MaybePromise<T>;
  let found = find();
  if (found instanceof Promise) {
    found = found.then((value) => {
      memo.set(key, value);
      return value;
    });
  }
  memo.set(key, found);
  return found;
}

/** How a write looks rows up. Only the values may differ between runs of one `read` object. */
export interface LookupOptions {
  /**
   * Which rows and fields exist. `caller`, the default, is what the caller may read; `filtered` is all that the ORM's
   * filters let through; `mandatoryFilters` leaves out the filters in `filtersMayLeave` too; `all` is the whole table.
   */
  readonly visibility?: 'caller' | 'filtered' | 'mandatoryFilters' | 'all';
  /** Locks the root's rows, in the order of the sort. With `referrers`, the lock stands for rows that link to them too. */
  readonly lock?: 'update' | 'referrers';
  /** What `@old` reads. By the name of a field or a reference, the text of a JSON object with its value in each row. */
  readonly old?: ReadonlyMap<string, string>;
  /** The values of the `server` inputs, in JSON form. */
  readonly server?: Readonly<Record<string, unknown>>;
  /** Ids by root class. Inside a rule, a path that leaves the row's island does not find these rows. */
  readonly created?: ReadonlyMap<Entity, readonly unknown[]>;
  /** Ids by root class. Inside a rule, these rows are found though they have left a filter in `filtersMayLeave`. */
  readonly updated?: ReadonlyMap<Entity, readonly unknown[]>;
  /** The ids of the rows whose foreign key now leads to another stored row. Rules must hold without those links too. */
  readonly newLinks?: ReadonlyMap<EntityProperty, readonly unknown[]>;
  /** Reads rows as they are now, where the transaction's snapshot may be older. */
  readonly latest?: boolean;
  /** The transaction cannot see past its snapshot, so a row that another has locked since then is a conflict to lock. */
  readonly fixedSnapshot?: boolean;
  /** Lifts `limits.rows` to one more than `limits.writes`. */
  readonly forWrite?: boolean;
  /** It reads stored values for the app's own conditions or code, so the caller's `limits.resultBytes` is no bound. */
  readonly readsValues?: boolean;
  /** A value whose serializer throws is undefined, so that a write can still replace it. */
  readonly skipsFailedSerializers?: boolean;
  /** The root list comes as a row for each item, up to `limits.exportRows`. */
  readonly streams?: boolean;
  /** It is a live query's, so its plan says which rows to watch. */
  readonly live?: boolean;
  /** In the second statement of a batched relation, the read that it is for. Its root list has no bound of its own. */
  readonly batchedRead?: Read;
}
