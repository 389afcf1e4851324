import { FcError } from '#language';
import type { Session } from '../execute/session.js';
import type { Job } from './execute.js';
import { checkQuery } from './query.js';
import { planOf } from './query-runner.js';

export interface Explanation {
  readonly sql: string;
  readonly plan: string;
}

/** The SQL of each query and the database's plan for it. Nothing is run. */
export async function explainScript(
  { stages, script, progress, ...job }: Job,
  session: Session,
): Promise<Explanation[]> {
  const facts = { ...job.facts, em: session.em };
  const explanations: Explanation[] = [];
  for (const [index, statement] of script.statements.entries()) {
    progress.statement = index;
    if (statement.kind !== 'query') {
      const hint = 'A write goes through the unit of work, whose SQL is in the query log.';
      throw new FcError('INVALID_QUERY', 'Only a query has one statement to explain.', { hint, span: statement.span });
    }
    const { read } = await checkQuery(stages, facts, script, statement);
    if (!read) continue;
    const plan = await planOf(stages, facts, read);
    const values = plan.values.map((get) => get(facts));
    const sql = plan.statement.text;
    explanations.push({ sql, plan: (await session.run({ text: stages.dialect.explain(sql) }, values)) ?? '' });
  }
  return explanations;
}
