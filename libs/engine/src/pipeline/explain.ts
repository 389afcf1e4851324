import { FcError } from '#language';
import type { Session } from '../execute/session.js';
import type { Job } from './execute.js';
import { planOf } from './query-runner.js';
import { checkQuery } from './query.js';

export interface Explanation {
  readonly sql: string;
  readonly plan: string;
}

/** The SQL of each query and the database's plan for it. Nothing is run. */
export async function explainScript(
  { served, script, progress, ...job }: Job,
  session: Session,
): Promise<Explanation[]> {
  const state = { ...job.state, em: session.em };
  const explanations: Explanation[] = [];
  for (const [index, statement] of script.statements.entries()) {
    progress.statement = index;
    if (statement.kind !== 'query') {
      const hint = 'A write goes through the unit of work, whose SQL is in the query log.';
      throw new FcError('INVALID_QUERY', 'Only a query has one statement to explain.', { hint, span: statement.span });
    }
    const { read } = await checkQuery(served, state, script, statement);
    if (!read) continue;
    const plan = await planOf(served, state, read);
    const values = plan.values.map((get) => get(state));
    const sql = plan.statement.text;
    explanations.push({ sql, plan: (await session.run({ text: served.dialect.explain(sql) }, values)) ?? '' });
  }
  return explanations;
}
