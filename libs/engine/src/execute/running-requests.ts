import { setTimeout as sleep } from 'node:timers/promises';
import type { SqlEntityManager } from '@mikro-orm/sql';
import type { Limits, TimeLimit } from '#language';
import { closing } from './errors.js';
import type { Executor } from './executor.js';
import { RequestBudget } from './request-budget.js';
import type { Cancellation, Delivery } from './session.js';

/** How long requests get to finish, and then to give their connections back once they are stopped. */
const GRACE_MS = 1000;
const PATIENCE_MS = 5000;

/** The requests that are under way on one ORM. */
export class RunningRequests {
  /** Not a set: V8 keeps a set's outgrown tables until a full collection, and through them each request. */
  private readonly running: (RequestBudget | undefined)[] = [];
  private readonly free: number[] = [];
  private readonly perManager = new WeakMap<SqlEntityManager, number>();
  private isClosing = false;

  constructor(private readonly executor: Executor) {}

  /** Runs `work` once the process has room for it. */
  async run<T>(
    { em, limits, size, cancellation, delivery, nested, partOf, timeLimit }: RunOptions,
    work: (budget: RequestBudget) => Promise<T>,
  ): Promise<T> {
    if (this.isClosing && !nested) throw closing();
    const others = this.perManager.get(em) ?? 0;
    // A guard or a resolver has the manager of its request, and a hook its transaction.
    const isNested = nested || (!cancellation && (others > 0 || em.isInTransaction()));
    const budget = new RequestBudget(limits, cancellation, isNested, partOf, timeLimit);
    const place = this.free.pop() ?? this.running.length;
    this.running[place] = budget;
    this.perManager.set(em, others + 1);
    let sending: Delivery | undefined;
    try {
      const turn = budget.admit(size);
      if (turn) await turn;
      const result = await work(budget);
      sending = delivery;
      return result;
    } finally {
      budget.end(sending);
      this.perManager.set(em, (this.perManager.get(em) ?? 1) - 1);
      this.running[place] = undefined;
      this.free.push(place);
    }
  }

  /** Ends them all before `close` ends the pools, which would leave their waiters waiting, or fail under them. */
  async drain(close: () => Promise<void>): Promise<void> {
    this.isClosing = true;
    try {
      await this.untilIdle(GRACE_MS);
      for (const budget of this.running) budget?.deadline.stop(closing());
      await this.untilIdle(PATIENCE_MS);
      await close();
    } finally {
      // The ORM may connect again.
      this.isClosing = false;
    }
  }

  private async untilIdle(limitMs: number): Promise<void> {
    const isIdle = (): boolean => this.free.length === this.running.length && this.executor.isIdle;
    for (let waited = 0; waited < limitMs && !isIdle(); waited += 10) await sleep(10);
  }
}

interface RunOptions {
  readonly em: SqlEntityManager;
  readonly limits: Limits;
  /** About the length of its text and arguments. */
  readonly size: number;
  readonly cancellation?: Cancellation;
  readonly delivery?: Delivery;
  /** A listener or an operation of a running request makes it. */
  readonly nested?: boolean;
  /** Set where it does so inside that request's transaction. */
  readonly partOf?: RequestBudget;
  readonly timeLimit?: TimeLimit;
}
