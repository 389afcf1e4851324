import type { Read } from '#checker';
import { FcError, type syntax } from '#language';
import type { Session } from '../execute/session.js';
import { JsonResult } from '../request/json-result.js';
import type { RequestState } from '../request/state.js';
import type { Outcome, StatementRunner } from './execute.js';
import { QueryRunner } from './query-runner.js';
import type { ServedModel } from './served-model.js';

/** Answers with the SQL of each query and the database's plan for it. Nothing is run. */
export class ExplainRunner implements StatementRunner {
  private readonly queries: QueryRunner;

  constructor(served: ServedModel, session: Session) {
    this.queries = new QueryRunner(served, session);
  }

  async query(read: Read | undefined, state: RequestState): Promise<JsonResult> {
    return JsonResult.ofData(read && (await this.queries.explain(state, read)));
  }

  write({ span }: syntax.Write): never {
    const hint = 'A write goes through the unit of work, whose SQL is in the query log.';
    throw new FcError('INVALID_QUERY', 'Only a query has one statement to explain.', { hint, span });
  }

  /** No rows are read, so a later statement that uses the name finds it missing. */
  idsIn(): undefined {
    return undefined;
  }

  finish(answers: readonly JsonResult[]): Outcome {
    const explanations = answers.flatMap(({ data }) => data ?? []);
    return { result: JsonResult.ofData(explanations), tables: this.queries.tables, changes: [] };
  }
}
