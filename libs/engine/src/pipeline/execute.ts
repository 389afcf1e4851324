import { limitExceeded, type syntax } from '#language';
import type { Session } from '../execute/session.js';
import { traced } from '../execute/tracing.js';
import { JsonResult } from '../request/json-result.js';
import type { RequestState } from '../request/state.js';
import { runWrite } from '../write/run-write.js';
import type { ParsedScript } from './parse.js';
import { QueryRunner, readAlone } from './query-runner.js';
import { checkQuery, idsIn, type PreparedQuery } from './query.js';
import type { ServedModel } from './served-model.js';
import { WriteAdapter } from './write-adapter.js';

/** One request on its way through the stages. */
export interface Job {
  readonly served: ServedModel;
  readonly state: RequestState;
  readonly script: ParsedScript;
  /** The statement that is running, for an error to name. */
  readonly progress: { statement: number };
}

/** Runs a script's only query, which has been checked. Most requests are this, so it goes without a script's set-up. */
export function runQuery({ served, state }: Job, session: Session, { read }: PreparedQuery): Promise<JsonResult> {
  if (!read) return Promise.resolve(JsonResult.ofData(null));
  return readAlone(served, session, session.em === state.em ? state : { ...state, em: session.em }, read);
}

/** Runs the statements in order. It keeps nothing between calls, so a transaction can be tried again. */
export async function runScript(job: Job, session: Session): Promise<JsonResult[]> {
  const { served, state: request, script, progress } = job;
  const bindings = new Map<string, unknown>();
  const state = { ...request, em: session.em, bindings, operands: new Map() };
  const runner = new QueryRunner(served, session);

  const run = async (statement: syntax.Statement): Promise<{ answer: JsonResult; ids?: unknown }> => {
    if (statement.kind !== 'query') {
      const adapter = new WriteAdapter(served, state, script, session);
      return traced('fatcoach.write', { 'fatcoach.verb': statement.kind }, () => runWrite(statement, adapter));
    }
    const { read } = await checkQuery(served, state, script, statement);
    const answer = read ? await runner.read(state, read) : JsonResult.ofData(null);
    return { answer, ids: statement.binding && idsIn(answer.data, read) };
  };

  const answers: JsonResult[] = [];
  let bytes = 0;
  for (const [index, statement] of script.statements.entries()) {
    progress.statement = index;
    const { answer, ids } = await run(statement);
    if (statement.binding) bindings.set(statement.binding.text, ids);
    // Each statement bounds its own result in the database; this bounds their sum.
    if (script.statements.length > 1) bytes += answer.size;
    if (bytes > served.limits.resultBytes) throw limitExceeded('resultBytes', served.limits);
    answers.push(answer);
  }
  await runner.resolve(state);
  return answers;
}
