import type { Answer, SqlStatement } from '../../../execute/driver.js';

/** Gives the cost above which JIT was in use, or null. The setting lasts until the Sync, or the transaction's end. */
export const JIT_OFF = `select case when current_setting('jit')::boolean then current_setting('jit_above_cost') end,
  set_config('jit', 'off', true)`;
export const JIT_ON = `select set_config('jit', 'on', true)`;

/** Whether an indexed column has a value that is so common, beside the rarest, that no one plan suits both. */
const IS_SKEWED = `select exists (
  select from pg_stats
  where tablename = any(array(select json_array_elements_text($1))::name[])
    and attname = any(array(select json_array_elements_text($2))::name[])
    and most_common_freqs[1] >= 0.1
    and (n_distinct = 1 or n_distinct <> cardinality(most_common_freqs)
      or most_common_freqs[1] > 20 * most_common_freqs[cardinality(most_common_freqs)])
    and exists (
      select from pg_namespace n
        join pg_class c on relnamespace = n.oid and relname = tablename
        join pg_attribute a on attrelid = c.oid and a.attname = pg_stats.attname
        join pg_index on indrelid = c.oid and (attnum = any(indkey) or indpred is not null)
      where nspname = schemaname
    )
)`;

/** PostgreSQL plans the first five runs of a prepared statement for their values anyway. */
const CUSTOM_RUNS = 5;
const RECHECK_MS = 60_000;

/** Other values may give a statement a cost this many times higher. */
const COST_MARGIN = 10;
/** To compile a longer one could take seconds, so no estimate is trusted. */
const LONGEST_CHEAP = 10_000;

interface Known {
  runs: number;
  askAt: number;
  isSkewed?: boolean;
  isCheap?: boolean;
}

type Ask = (text: string, values: readonly unknown[], prelude?: string) => Promise<Answer>;

/** What is known of how one server plans the statements that are sent often. */
export class Planning {
  /** The cost above which the server compiles a statement, as last seen outside a transaction. */
  private jitAbove = 0;
  private readonly known = new WeakMap<SqlStatement, Known>();

  /** Without prepared statements there is no generic plan, and so no need to look for skew. */
  constructor(private readonly preparesStatements: boolean) {}

  /** Estimates that multiply would have PostgreSQL spend longer on JIT compilation than on the statement. */
  needsJitOff(statement: SqlStatement): boolean {
    return statement.multiplies === true && this.jitAbove !== Infinity && !this.known.get(statement)?.isCheap;
  }

  /** Takes the answer to `JIT_OFF`. */
  noteJit(cost: string | null): void {
    this.jitAbove = cost === null || Number(cost) < 0 ? Infinity : Number(cost);
  }

  /** Whether it is to be planned for its values each time, since a generic plan would scan the table for a rare one. */
  isSkewed(statement: SqlStatement): boolean {
    return this.known.get(statement)?.isSkewed === true;
  }

  /** Call before each run outside a transaction. Gives a promise when the server is asked. */
  update(statement: SqlStatement, text: string, values: readonly unknown[], ask: Ask): Promise<void> | undefined {
    if (!statement.lookups && !statement.multiplies) return undefined;
    let known = this.known.get(statement);
    if (!known) this.known.set(statement, (known = { runs: 0, askAt: 0 }));
    if (++known.runs <= CUSTOM_RUNS || performance.now() < known.askAt) return undefined;
    known.askAt = performance.now() + RECHECK_MS;
    // The role may not be allowed to read statistics. Any other fault is met by the statement itself.
    return this.ask(known, statement, text, values, ask).catch(() => undefined);
  }

  private async ask(
    known: Known,
    statement: SqlStatement,
    text: string,
    values: readonly unknown[],
    ask: Ask,
  ): Promise<void> {
    const { lookups, multiplies } = statement;
    if (multiplies && this.jitAbove !== Infinity && text.length <= LONGEST_CHEAP) {
      const plan = await ask(`explain (format json) ${text}`, values, JIT_OFF);
      const [{ Plan }] = JSON.parse(String(plan)) as [{ Plan: { 'Total Cost': number } }];
      known.isCheap = Plan['Total Cost'] * COST_MARGIN < this.jitAbove;
    }
    if (lookups && this.preparesStatements)
      known.isSkewed =
        (await ask(
          IS_SKEWED,
          [lookups.tables, lookups.columns].map((names) => JSON.stringify(names)),
        )) === 't';
  }
}
