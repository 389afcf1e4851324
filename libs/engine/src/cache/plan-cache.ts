import { LRUCache } from 'lru-cache';
import { andThen, type MaybePromise } from '../request/maybe-promise.js';
import type { RequestState } from '../request/state.js';
import { trackDependencies, type Dependency, type TrackedDependency, type Tracker } from './dependencies.js';

const MAX_PLANS = 4_000;
const MAX_CHARACTERS = 16_000_000;

/** A node of one cache key's trie. It branches on the key of a dependency, and a leaf has a plan. */
interface TrieNode {
  readonly from?: { readonly parent: TrieNode; readonly key: string };
  dependency?: Dependency<unknown>;
  readonly next: Map<string, TrieNode>;
}

export interface Compiler<T> {
  compile(tracker: Tracker): T;
  /** The value's approximate size, in characters. */
  size(value: T): number;
}

/**
 * Caches what was compiled, keyed by the dependencies that the compilation read. A later request resolves the same
 * dependencies in the same order, and gets the plan only if every key matches.
 */
export class PlanCache {
  private readonly roots = new WeakMap<object, TrieNode>();
  private readonly plans = new LRUCache<TrieNode, { value: unknown }>({
    max: MAX_PLANS,
    maxSize: MAX_CHARACTERS,
    noDisposeOnSet: true,
    dispose: (_, leaf) => prune(leaf),
  });

  get<T>(cacheKey: object, state: RequestState, compiler: Compiler<T>): MaybePromise<T> {
    return andThen(follow(this.roots.get(cacheKey), state), (leaf) => {
      const cached = leaf && this.plans.get(leaf);
      return cached ? (cached.value as T) : this.compile(cacheKey, state, compiler);
    });
  }

  private async compile<T>(cacheKey: object, state: RequestState, compiler: Compiler<T>): Promise<T> {
    const { value, tracked } = await trackDependencies(state, (tracker) => compiler.compile(tracker));
    const size = tracked.reduce((sum, { key }) => sum + key.length + 100, compiler.size(value) + 1);
    if (size < MAX_CHARACTERS) this.plans.set(this.leafOf(cacheKey, tracked), { value }, { size });
    return value;
  }

  private leafOf(cacheKey: object, tracked: readonly TrackedDependency[]): TrieNode {
    let node: TrieNode = this.roots.get(cacheKey) ?? { next: new Map() };
    this.roots.set(cacheKey, node);
    for (const { dependency, key } of tracked) {
      node.dependency ??= dependency;
      const child: TrieNode = node.next.get(key) ?? { from: { parent: node, key }, next: new Map() };
      node.next.set(key, child);
      node = child;
    }
    return node;
  }
}

/** The leaf that the request's dependencies lead to, if an earlier request had the same keys. */
function follow(start: TrieNode | undefined, state: RequestState): MaybePromise<TrieNode | undefined> {
  let node = start;
  while (node?.dependency) {
    const { dependency, next } = node;
    const found = dependency.resolve(state);
    if (found instanceof Promise) return found.then((answer) => follow(next.get(dependency.key(answer)), state));
    node = next.get(dependency.key(found));
  }
  return node;
}

function prune(leaf: TrieNode): void {
  for (let node = leaf; node.from && node.next.size === 0; node = node.from.parent) {
    node.from.parent.next.delete(node.from.key);
  }
}
