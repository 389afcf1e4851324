import { createHash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import type { Preparation, Wire } from '../../../compat/pg.js';
import type { SqlStatement } from '../../../execute/driver.js';

interface LastRun {
  readonly text: string;
  name?: string;
}

/** Gives a statement a name from its second run on, so that texts sent once cost the server no memory. */
export class StatementNames {
  /** Goes up when a migration is noticed. What was prepared in an earlier generation is prepared again. */
  generation = 0;
  private readonly lastRuns = new WeakMap<SqlStatement, LastRun>();
  private areKept = true;

  /** `mayBeDiscarded`: the app has a hook that runs each time a connection is taken, and may reset its session. */
  constructor(private readonly mayBeDiscarded: boolean) {}

  /** Call when the server has lost a statement. If that hook may be why, none gets a name from now on. */
  giveUpIfDiscarded(): boolean {
    this.areKept &&= !this.mayBeDiscarded;
    return this.mayBeDiscarded;
  }

  /** `text` differs from run to run where `onQuery` tags it with the request; a name would then be of no use. */
  nameOf(statement: SqlStatement, text: string): string | undefined {
    if (!this.areKept) return undefined;
    const last = this.lastRuns.get(statement);
    if (last?.text === text) return (last.name ??= digest(text));
    this.lastRuns.set(statement, { text });
    return undefined;
  }
}

/** Behind a pooler, instances share server connections: one name must never stand for two texts. */
function digest(text: string): string {
  return `fc_${createHash('sha256').update(text).digest('hex').slice(0, 40)}`;
}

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
