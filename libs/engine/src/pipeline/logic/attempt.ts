import { AsyncLocalStorage } from 'node:async_hooks';
import type { SqlEntityManager } from '@mikro-orm/sql';
import { FcError } from '#language';
import { connectionUnder, type KyselyTransaction } from '../../compat/kysely.js';
import type { RequestBudget } from '../../execute/request-budget.js';
import type { Session, Work } from '../../execute/session.js';
import type { Caller } from '../../request/caller.js';
import type { WriteCount } from '../../write/context.js';

/** How many listeners and operations may have led to a write. */
const MAX_DEPTH = 10;

/** What the requests that the app's code makes know of the request that called that code. */
export interface Enclosing {
  readonly depth: number;
  /** Absent after the commit. */
  readonly attempt?: Attempt;
  /** Code that outlives its request, such as a timer, still finds this. */
  isOver: boolean;
}

export interface AttemptOptions {
  readonly caller: Caller;
  readonly budget: RequestBudget;
  readonly enclosing?: Enclosing;
  readonly dryRun?: boolean;
  readonly readOnly?: boolean;
}

/**
 * One try at a request that writes or calls an operation. The requests that the app's code makes in its transaction
 * are part of it: they share its count of writes, its retry and its commit.
 */
export class Attempt {
  readonly root: Attempt;
  readonly depth: number;
  readonly dryRun: boolean;
  readonly readOnly: boolean;
  readonly written: WriteCount;
  /** A deadlock in a part, which on MySQL has ended the whole transaction, whatever the app's code made of it. */
  failure?: unknown;
  private readonly parts = new Set<Promise<unknown>>();

  constructor(
    readonly session: Session,
    readonly options: AttemptOptions,
    readonly parent?: Attempt,
  ) {
    this.root = parent?.root ?? this;
    this.depth = (options.enclosing?.depth ?? 0) + 1;
    this.dryRun = Boolean(options.dryRun || options.enclosing?.attempt?.dryRun);
    this.readOnly = Boolean(options.readOnly || parent?.readOnly);
    this.written = parent?.written ?? { limits: options.budget.limits, rows: 0, bytes: 0 };
  }

  track<T>(part: Promise<T>): Promise<T> {
    const settled: Promise<unknown> = Promise.allSettled([part]).then(() => this.parts.delete(settled));
    this.parts.add(settled);
    return part;
  }

  /** After the app's code has returned. A request that it did not await must not be committed half done. */
  async settle(): Promise<void> {
    while (this.parts.size > 0) await Promise.all(this.parts);
    if (this.root.failure) throw this.root.failure;
  }
}

/** Follows the attempts of one engine into the app's code, and back. */
export class Attempts {
  private readonly storage = new AsyncLocalStorage<Enclosing>();

  constructor(private readonly isTransient: (error: unknown) => boolean) {}

  /** For a request that has just been made, with this manager. */
  enclosing(em: SqlEntityManager): Enclosing | undefined {
    const enclosing = this.storage.getStore();
    if (!enclosing?.isOver) return enclosing;
    if (em === enclosing.attempt?.session.em && em.isInTransaction())
      throw new Error('A listener or an operation made a request after it had returned. Is an "await" missing?');
    return undefined;
  }

  /** Makes the work an attempt that the requests inside it can find. */
  around<T>(options: AttemptOptions, work: (attempt: Attempt) => Promise<T>): Work<T> {
    return async (session) => {
      const outer = options.enclosing?.attempt;
      const parent = outer && (await areJoined(outer.session, session)) ? outer : undefined;
      const attempt = new Attempt(session, options, parent);
      if (attempt.root.failure) throw attempt.root.failure;
      if (attempt.depth > MAX_DEPTH) throw tooDeep();
      if (outer?.dryRun && !parent && !options.dryRun && !options.readOnly)
        throw new Error('A dry run could not undo a write in another transaction.');
      if (parent?.readOnly && !options.readOnly) throw new FcError('FORBIDDEN', 'A read-only operation cannot write.');
      try {
        return await this.within({ depth: attempt.depth, attempt }, async () => {
          try {
            return await work(attempt);
          } finally {
            await attempt.settle();
          }
        });
      } catch (error) {
        if (this.isTransient(error)) attempt.root.failure ??= error;
        throw error;
      }
    };
  }

  async within<T>(place: Omit<Enclosing, 'isOver'>, work: () => Promise<T>): Promise<T> {
    const enclosing = { ...place, isOver: false };
    try {
      return await this.storage.run(enclosing, work);
    } finally {
      enclosing.isOver = true;
    }
  }
}

/** The app's code may also have begun a transaction of its own, on another connection. */
async function areJoined(outer: Session, inner: Session): Promise<boolean> {
  const [a, b] = [outer, inner].map(({ em }) => em.getTransactionContext() as KyselyTransaction | undefined);
  return a !== undefined && b !== undefined && (await connectionUnder(a)) === (await connectionUnder(b));
}

function tooDeep(): FcError {
  return new FcError(
    'LIMIT_EXCEEDED',
    `Listeners and operations have triggered one another ${MAX_DEPTH} times in a row.`,
    {
      hint: 'On the server, have a listener write only where its own write would not call it again.',
    },
  );
}
