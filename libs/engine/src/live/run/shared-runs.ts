import { setImmediate } from 'node:timers';
import type { RequestBudget } from '../../execute/request-budget.js';
import type { Send } from '../../execute/session.js';
import type { QueryPlan } from '../../read/compile.js';
import type { ManyRuns } from '../../sql/dialect.js';
import { Batch } from './batch.js';

/** Filled in during a run. */
export interface Cost {
  /** That of the run which has sent its statement. */
  budget?: RequestBudget;
  /** The same for runs that can share their statement. */
  statement?: string;
}

/** One caller's run of a plan. */
export interface Run {
  readonly plan: QueryPlan;
  readonly values: readonly unknown[];
  /** Runs may share a statement only if this is the same: it stands for what else the database knows of the caller. */
  readonly session: string;
  readonly budget: RequestBudget;
  /** It may fail or be large, so it is not read together with others. */
  readonly standsAlone: boolean;
  readonly send: Send;
  readonly cost: Cost;
}

/** The runs of one plan in one session. */
interface Group {
  readonly byValues: Map<string, { readonly run: Run; readonly answer: Promise<string | null> }>;
  batch?: Batch;
}

/**
 * Gathers the runs of one turn of the event loop. Equal ones share a statement, and those that differ in their values
 * are read together. A run never joins a statement that has been sent, which might have missed the commit that it is for.
 */
export class SharedRuns {
  private readonly groups = new Map<QueryPlan, Map<string, Group>>();
  private turn?: Promise<void>;

  constructor(private readonly manyRuns: ManyRuns | undefined) {}

  async answer(run: Run): Promise<string | null> {
    const group = this.groupOf(run);
    const key = JSON.stringify(run.values.filter((_, index) => !run.plan.parameters[index]?.isClock));
    run.cost.statement = `${run.plan.statement.text} ${run.session} ${key}`;
    const first = group.byValues.get(key);
    run.cost.budget = (first?.run ?? run).budget;
    if (!first) {
      const answer = this.read(group, run);
      group.byValues.set(key, { run, answer });
      return answer;
    }
    try {
      const text = await first.answer;
      // It will have a parsed copy of its own.
      if (run.plan.present) await run.budget.holdResult(text?.length ?? 0);
      return text;
    } catch (error) {
      const failedAlone = first.run.budget.deadline.reason && !run.budget.deadline.poll();
      if (failedAlone) return this.answer(run);
      throw error;
    }
  }

  private async read(group: Group, run: Run): Promise<string | null> {
    const endOfTurn = this.endOfTurn();
    if (this.manyRuns && !run.standsAlone) {
      if (!group.batch?.hasRoom) group.batch = new Batch(this.manyRuns, run, endOfTurn);
      const text = await group.batch.answer(run);
      if (text !== undefined) return text;
    }
    await endOfTurn;
    return run.send(run.plan.statement, run.values, run.budget);
  }

  private groupOf({ plan, session }: Run): Group {
    const bySession = this.groups.get(plan) ?? new Map<string, Group>();
    const group = bySession.get(session) ?? { byValues: new Map() };
    this.groups.set(plan, bySession.set(session, group));
    return group;
  }

  private endOfTurn(): Promise<void> {
    return (this.turn ??= new Promise((resolve) =>
      setImmediate(() => {
        this.turn = undefined;
        this.groups.clear();
        resolve();
      }),
    ));
  }
}
