import type { SqlStatement } from '../../execute/driver.js';
import { RequestBudget } from '../../execute/request-budget.js';
import type { QueryPlan } from '../../read/compile.js';
import type { ManyRuns } from '../../sql/dialect.js';
import type { Run } from './shared-runs.js';

const MAX_RUNS = 128;
/** A longer answer is read alone, so that the batch's stays bounded. */
export const MAX_BATCHED_BYTES = 64 * 1024;
/** A batch leaves its runs most of their time, in which to go alone if it fails. */
const MAX_MS = 1000;
const SHARE_OF_TIME = 0.25;
/** How long a plan's batches stay small after one has failed. */
const CAUTION_MS = 10_000;

/** What is known of reading one plan together. */
interface BatchState {
  statement?: SqlStatement;
  maxRuns: number;
  until: number;
}

const batchStates = new WeakMap<QueryPlan, BatchState>();

/** Runs of one plan that are read in one statement. It never fails: a run that gets no answer goes alone. */
export class Batch {
  private readonly runs: Run[] = [];
  private readonly answers: Promise<readonly (string | undefined)[]>;
  private readonly state: BatchState;

  constructor(
    private readonly manyRuns: ManyRuns,
    private readonly first: Run,
    complete: Promise<void>,
  ) {
    this.state = batchStates.get(first.plan) ?? { maxRuns: MAX_RUNS, until: 0 };
    batchStates.set(first.plan, this.state);
    if (performance.now() > this.state.until) this.state.maxRuns = MAX_RUNS;
    this.answers = complete.then(() => (this.runs.length > 1 ? this.read() : []));
  }

  get hasRoom(): boolean {
    return this.runs.length < this.state.maxRuns;
  }

  async answer(run: Run): Promise<string | undefined> {
    const index = this.runs.push(run) - 1;
    return (await this.answers)[index];
  }

  private async read(): Promise<(string | undefined)[]> {
    const { manyRuns, runs, state, first } = this;
    const { limits } = first.budget;
    const timeoutMs = Math.min(MAX_MS, limits.timeoutMs * SHARE_OF_TIME);
    const budget = new RequestBudget({ ...limits, timeoutMs }, undefined, true);
    try {
      state.statement ??= await budget.deadline.race(this.statement(budget));
      const values = manyRuns.encode(runs.map((run) => run.values));
      return manyRuns.decode((await budget.deadline.race(first.send(state.statement, [values], budget))) ?? '');
    } catch {
      // A column may have been given another type.
      state.statement = undefined;
      state.maxRuns = Math.ceil(runs.length / 4);
      state.until = performance.now() + CAUTION_MS;
      return [];
    } finally {
      budget.end();
    }
  }

  private async statement(budget: RequestBudget): Promise<SqlStatement> {
    const { manyRuns } = this;
    const { plan, values, send } = this.first;
    const types = await send({ text: manyRuns.typesOf(plan.statement.text, values.length) }, values, budget);
    const text = manyRuns.statement(
      plan.textForMany as string,
      JSON.parse(types as string) as string[],
      MAX_BATCHED_BYTES,
    );
    return { text, multiplies: true };
  }
}
