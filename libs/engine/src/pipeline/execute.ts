import { limitExceeded, type syntax } from '#language';
import type { Session } from '../execute/session.js';
import { traced } from '../execute/tracing.js';
import { Answer } from '../request/json-result.js';
import type { Facts } from '../request/state.js';
import { runWrite } from '../write/run-write.js';
import type { Script } from './parse.js';
import { checkQuery, idsIn, type Query } from './query.js';
import { readAlone, Reader } from './query-runner.js';
import type { Stages } from './served-model.js';
import { WriteExecution } from './write-adapter.js';

/** One request on its way through the stages. */
export interface Job {
  readonly stages: Stages;
  readonly facts: Facts;
  readonly script: Script;
  /** The statement that is running, for an error to name. */
  readonly progress: { statement: number };
}

/** Runs a script's only query, which has been checked. Most requests are this, so it goes without a script's set-up. */
export function runQuery({ stages, facts }: Job, session: Session, { read }: Query): Promise<Answer> {
  if (!read) return Promise.resolve(Answer.ofData(null));
  return readAlone(stages, session, session.em === facts.em ? facts : { ...facts, em: session.em }, read);
}

/** Runs the statements in order. It keeps nothing between calls, so a transaction can be tried again. */
export async function runScript(job: Job, session: Session): Promise<Answer[]> {
  const { stages, facts: request, script, progress } = job;
  const bindings = new Map<string, unknown>();
  const facts = { ...request, em: session.em, bindings, operands: new Map() };
  const reader = new Reader(stages, session);

  const run = async (statement: syntax.Statement): Promise<{ answer: Answer; ids?: unknown }> => {
    if (statement.kind !== 'query') {
      const execution = new WriteExecution(stages, facts, script, session);
      return traced('fatcoach.write', { 'fatcoach.verb': statement.kind }, () => runWrite(statement, execution));
    }
    const { read } = await checkQuery(stages, facts, script, statement);
    const answer = read ? await reader.read(facts, read) : Answer.ofData(null);
    return { answer, ids: statement.binding && idsIn(answer.data, read) };
  };

  const answers: Answer[] = [];
  let bytes = 0;
  for (const [index, statement] of script.statements.entries()) {
    progress.statement = index;
    const { answer, ids } = await run(statement);
    if (statement.binding) bindings.set(statement.binding.text, ids);
    // Each statement bounds its own result in the database; this bounds their sum.
    if (script.statements.length > 1) bytes += answer.size;
    if (bytes > stages.limits.resultBytes) throw limitExceeded('resultBytes', stages.limits);
    answers.push(answer);
  }
  await reader.resolve(facts);
  return answers;
}
