import { describe, expect, it } from '@jest/globals';
import { once, type RequestState } from '../request/state.js';
import { type Dependency, dependOn, type Tracker } from './dependencies.js';
import { PlanCache } from './plan-cache.js';

const stateOf = (args: Record<string, unknown>) => ({ args, outcomes: new Map() }) as unknown as RequestState;
const argument = (tracker: Tracker, name: string): string => dependOn(tracker, ({ args }) => String(args[name]));

/** A cache with one owner, and the plans that it had to compile. */
function cacheOf(compile: (tracker: Tracker) => string, size = 1) {
  const cache = new PlanCache();
  const owner = {};
  const compiled: string[] = [];
  const compiler = {
    compile(tracker: Tracker) {
      compiled.push(compile(tracker));
      return compiled.at(-1) as string;
    },
    size: () => size,
  };
  return { compiled, get: (args: Record<string, unknown>, under = owner) => cache.get(under, stateOf(args), compiler) };
}

const role: Dependency<string> = {
  id: 'role',
  resolve: ({ args, outcomes }) => once(outcomes, 'role', () => Promise.resolve(String(args.role))),
  key: String,
  guess: 'guest',
};

describe('the plan cache', () => {
  it('shares a plan between requests that differ only in what the compilation did not read', async () => {
    const { get, compiled } = cacheOf((tracker) => argument(tracker, 'a'));
    await get({ a: 1, b: 1 });
    // Not awaited: a hit needs no promise.
    expect(get({ a: 1, b: 2 })).toBe('1');
    expect(await get({ a: 2, b: 1 })).toBe('2');
    expect(compiled).toEqual(['1', '2']);
  });

  it('keeps the plans of each owner apart', async () => {
    const { get, compiled } = cacheOf(() => 'plan');
    await get({});
    await get({}, {});
    await get({});
    expect(compiled).toHaveLength(2);
  });

  it('reads a dependency only on the branch that read it', async () => {
    const { get, compiled } = cacheOf((tracker) => argument(tracker, argument(tracker, 'pick')));
    for (const args of [
      { pick: 'a', a: 'a1', b: 'b1' },
      { pick: 'b', a: 'a1', b: 'b1' },
      { pick: 'a', a: 'a1', b: 'b2' },
      { pick: 'b', a: 'a1', b: 'b2' },
    ]) {
      expect(await get(args)).toBe(args[args.pick as 'a' | 'b']);
    }
    expect(compiled).toEqual(['a1', 'b1', 'b2']);
  });

  it('compiles once on a right guess, and never keeps the plan of a wrong one', async () => {
    const { get, compiled } = cacheOf((tracker) => tracker.read(role));
    expect(await get({ role: 'admin' })).toBe('admin');
    expect(compiled.splice(0)).toEqual(['guest', 'admin']);
    expect(await get({ role: 'admin' })).toBe('admin');
    expect(await get({ role: 'guest' })).toBe('guest');
    expect(compiled).toEqual(['guest']);
  });

  it('reports an error only if it did not come of a wrong guess, and caches none', async () => {
    let refusals = 0;
    const { get } = cacheOf((tracker) => {
      if (tracker.read(role) === 'guest') throw new Error(`refusal ${++refusals}`);
      return 'plan';
    });
    expect(await get({ role: 'admin' })).toBe('plan');
    await expect(get({ role: 'guest' })).rejects.toThrow('refusal 2');
    await expect(get({ role: 'guest' })).rejects.toThrow('refusal 3');
  });

  it('drops the least recently used plan when it is full', async () => {
    const { get, compiled } = cacheOf((tracker) => argument(tracker, 'a'), 6_000_000);
    for (const a of [1, 2, 1, 3, 1, 2]) await get({ a });
    expect(compiled).toEqual(['1', '2', '3', '2']);
  });

  it('serves a plan that is too large to keep, without evicting for it', async () => {
    const { get, compiled } = cacheOf(() => 'plan', 20_000_000);
    expect([await get({}), await get({})]).toEqual(['plan', 'plan']);
    expect(compiled).toHaveLength(2);
  });

  it('refuses a dependency that is read after the compilation', async () => {
    let kept: Tracker | undefined;
    await cacheOf((tracker) => String((kept = tracker))).get({ a: 1 });
    expect(() => argument(kept as Tracker, 'a')).toThrow('after its compilation had ended');
  });
});
