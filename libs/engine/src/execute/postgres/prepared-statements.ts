import { LRUCache } from 'lru-cache';
import type { Preparation } from './pg-query.js';
import type { Wire } from './pg.js';

const MAX_STATEMENTS = 200;
/** A plan's size follows its text's, so long texts count for more. */
const MAX_CHARACTERS = 1_000_000;
const LONGEST_TEXT = MAX_CHARACTERS / 10;

export const UNNAMED: Preparation = { parse: true, close: [] };

/** The statements that one connection holds. The least recently used make room for new ones. */
export class PreparedStatements {
  private readonly evicted: string[] = [];
  private readonly generations = new LRUCache<string, number>({
    max: MAX_STATEMENTS,
    maxSize: MAX_CHARACTERS,
    noDisposeOnSet: true,
    dispose: (_generation, name) => {
      this.evicted.push(name);
      this.forget(name);
    },
  });

  constructor(private readonly wire: Wire) {}

  prepare(name: string, text: string, generation: number): Preparation {
    if (text.length > LONGEST_TEXT) return UNNAMED;
    if (this.generations.get(name) === generation && this.wire.parsedStatements[name] !== undefined) {
      return { name, parse: false, close: UNNAMED.close };
    }
    this.forget(name);
    this.generations.set(name, generation, { size: text.length });
    // Closing a name that the server does not know is no error, so it is always safe to start afresh.
    return { name, parse: true, close: [...this.evicted.splice(0), name] };
  }

  /** Has the statement parsed again at its next run. */
  forget(name: string): void {
    Reflect.deleteProperty(this.wire.parsedStatements, name);
  }
}
