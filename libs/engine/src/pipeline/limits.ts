import { LRUCache } from 'lru-cache';
import { DEFAULT_LIMITS, type Limits } from '#language';
import type { Caller } from '../request/caller.js';
import { isThenable } from '../request/context-values.js';
import { limitsKey } from '../request/limits-key.js';
import type { MaybePromise } from '../request/maybe-promise.js';
import type { EngineOptions } from './options.js';

/** The option `limits`, for each caller. Equal limits are one object, so that what is compiled under them is shared. */
export class CallerLimits {
  /** For what belongs to no request. Under a function, they are the defaults. */
  readonly general: Limits;
  private readonly known = new LRUCache<string, Limits>({ max: 100 });

  constructor(private readonly option: EngineOptions['limits']) {
    this.general = complete(typeof option === 'function' ? {} : option);
  }

  of({ context, trusted }: Caller): MaybePromise<Limits> {
    if (typeof this.option !== 'function') return this.general;
    const given = this.option(context, { trusted });
    return isThenable(given) ? Promise.resolve(given).then((each) => this.shared(each)) : this.shared(given as Given);
  }

  private shared(given: Given): Limits {
    const limits = complete(given ?? {});
    const key = limitsKey(limits);
    if (!this.known.has(key)) this.known.set(key, limits);
    return this.known.get(key) as Limits;
  }
}

type Given = Partial<Limits> | undefined;

function complete(given: Partial<Limits> = {}): Limits {
  const limits = { ...DEFAULT_LIMITS, ...Object.fromEntries(Object.entries(given).filter(([, n]) => n !== undefined)) };
  for (const [name, bound] of Object.entries(limits)) {
    if (!(name in DEFAULT_LIMITS) && name !== 'connections') throw new Error(`There is no option limits.${name}.`);
    // They are written into SQL.
    if (!Number.isSafeInteger(bound) || bound < 0) throw new Error(`The option limits.${name} must be a whole number.`);
  }
  if (limits.connections === 0) throw new Error('The option limits.connections must be at least 1.');
  return limits;
}
