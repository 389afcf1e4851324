import { LRUCache } from 'lru-cache';
import { andThen, type Eventually } from '../request/maybe-promise.js';
import type { Facts } from '../request/state.js';
import { interview, type Step } from './dependencies.js';
import type { Probe, Question } from './dependencies.js';

const MAX_PLANS = 4_000;
const MAX_CHARACTERS = 16_000_000;

/** A point in the tree of questions that the compilations of one owner have asked. */
interface Node {
  readonly from?: { readonly parent: Node; readonly key: string };
  question?: Question<unknown>;
  readonly next: Map<string, Node>;
}

export interface Recipe<T> {
  make(probe: Probe): T;
  /** Roughly the characters that the outcome holds. */
  size(value: T): number;
}

/**
 * Keeps what was compiled, by the answers that its compilation got. A later request is asked the same questions,
 * and gets the plan only if it answers every one alike.
 */
export class PlanCache {
  private readonly roots = new WeakMap<object, Node>();
  private readonly plans = new LRUCache<Node, { value: unknown }>({
    max: MAX_PLANS,
    maxSize: MAX_CHARACTERS,
    noDisposeOnSet: true,
    dispose: (_, leaf) => prune(leaf),
  });

  get<T>(owner: object, facts: Facts, recipe: Recipe<T>): Eventually<T> {
    return andThen(follow(this.roots.get(owner), facts), (leaf) => {
      const cached = leaf && this.plans.get(leaf);
      return cached ? (cached.value as T) : this.make(owner, facts, recipe);
    });
  }

  private async make<T>(owner: object, facts: Facts, recipe: Recipe<T>): Promise<T> {
    const { value, steps } = await interview(facts, (probe) => recipe.make(probe));
    const size = steps.reduce((sum, step) => sum + step.key.length + 100, recipe.size(value) + 1);
    if (size < MAX_CHARACTERS) this.plans.set(this.leafOf(owner, steps), { value }, { size });
    return value;
  }

  private leafOf(owner: object, steps: readonly Step[]): Node {
    let node: Node = this.roots.get(owner) ?? { next: new Map() };
    this.roots.set(owner, node);
    for (const { question, key } of steps) {
      node.question ??= question;
      const child: Node = node.next.get(key) ?? { from: { parent: node, key }, next: new Map() };
      node.next.set(key, child);
      node = child;
    }
    return node;
  }
}

/** Where the request's answers lead from this node, if any request has answered so before. */
function follow(start: Node | undefined, facts: Facts): Eventually<Node | undefined> {
  let node = start;
  while (node?.question) {
    const { question, next } = node;
    const found = question.find(facts);
    if (found instanceof Promise) return found.then((answer) => follow(next.get(question.key(answer)), facts));
    node = next.get(question.key(found));
  }
  return node;
}

function prune(leaf: Node): void {
  for (let node = leaf; node.from && node.next.size === 0; node = node.from.parent) {
    node.from.parent.next.delete(node.from.key);
  }
}
