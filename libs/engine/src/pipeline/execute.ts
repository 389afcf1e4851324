import type { EntityMetadata } from '@mikro-orm/core';
import type { Read } from '#checker';
import type { syntax } from '#language';
import type { Session } from '../execute/session.js';
import type { JsonResult } from '../request/json-result.js';
import type { MaybePromise } from '../request/maybe-promise.js';
import type { RequestState } from '../request/state.js';
import type { RowChange } from '../write/changes.js';
import type { WriteResult } from '../write/run-write.js';
import { type PreparedRequest, prepareQuery } from './prepare.js';

/** What a request came to. */
export interface Outcome {
  readonly result: JsonResult;
  /** The tables that its queries read, those of rules and ORM filters included. */
  readonly tables: ReadonlySet<EntityMetadata>;
  /** The rows that it changed, in the order of its statements. */
  readonly changes: readonly RowChange[];
}

/** What is done with each statement: it is run, or it is explained. One serves one attempt at one request. */
export interface StatementRunner {
  /** `read` is absent where the answer is null for certain. */
  query(read: Read | undefined, state: RequestState): Promise<JsonResult>;
  write(statement: syntax.Write, state: RequestState): Promise<WriteResult>;
  /** What a query's name stands for in later statements. */
  idsIn(answer: JsonResult, read: Read | undefined): unknown;
  finish(answers: readonly JsonResult[], state: RequestState): MaybePromise<Outcome>;
}

/** The statement that is running, for an error to name. */
export interface Progress {
  statement: number;
}

/** Takes the statements in order. It keeps nothing between calls, so a transaction can be tried again. */
export async function execute(
  { served, script, state: request, onlyQuery }: PreparedRequest,
  session: Session,
  runner: StatementRunner,
  progress: Progress,
): Promise<Outcome> {
  const bindings = new Map<string, unknown>();
  const state = { ...request, em: session.em, bindings, operands: new Map(request.operands) };
  const answers: JsonResult[] = [];

  for (const statement of script.statements) {
    progress.statement = answers.length;
    const name = statement.binding?.text;
    if (statement.kind === 'query') {
      const { read } = onlyQuery ?? (await prepareQuery(served, state, script, statement));
      const answer = await runner.query(read, state);
      if (name !== undefined) bindings.set(name, runner.idsIn(answer, read));
      answers.push(answer);
    } else {
      const { answer, ids } = await runner.write(statement, state);
      if (name !== undefined) bindings.set(name, ids);
      answers.push(answer);
    }
  }
  return runner.finish(answers, state);
}
