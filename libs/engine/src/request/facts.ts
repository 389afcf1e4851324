import type { SqlEntityManager } from '@mikro-orm/sql';
import type { Limits } from '#language';
import type { Caller } from './caller.js';
import type { Eventually } from './eventually.js';
import type { LookupOptions } from './execution.js';
import type { Args } from './request.js';

/** The values of one request. Questions and parameters read them; nothing that is cached may keep them. */
export interface Facts {
  readonly em: SqlEntityManager;
  readonly caller: Caller;
  readonly limits: Limits;
  readonly args: Args;
  /** What earlier statements of the script have bound. */
  readonly bindings: ReadonlyMap<string, unknown>;
  readonly lookup: LookupOptions;
  /** The outcomes of the app's functions, which are called once for the whole request. */
  readonly outcomes: Map<unknown, unknown>;
  /** The inputs that this statement has read so far. */
  readonly operands: Map<unknown, unknown>;
}

const NO_BINDINGS: ReadonlyMap<string, unknown> = new Map();

export function factsOf(em: SqlEntityManager, caller: Caller, limits: Limits, args: Args): Facts {
  return { em, caller, limits, args, bindings: NO_BINDINGS, lookup: {}, outcomes: new Map(), operands: new Map() };
}

/** Calls `find` once for the key. Once a promise has settled, its value is given without waiting. */
export function once<T>(memo: Map<unknown, unknown>, key: unknown, find: () => Eventually<T>): Eventually<T> {
  if (memo.has(key)) return memo.get(key) as Eventually<T>;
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
