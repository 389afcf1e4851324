import type { Read } from '#checker';
import { limitExceeded, type syntax } from '#language';
import type { Session } from '../execute/session.js';
import { traced } from '../execute/tracing.js';
import { JsonResult } from '../request/json-result.js';
import type { MaybePromise } from '../request/maybe-promise.js';
import type { RequestState } from '../request/state.js';
import type { RowChange } from '../write/changes.js';
import { runWrite, type WriteResult } from '../write/run-write.js';
import type { Outcome, StatementRunner } from './execute.js';
import type { SendPlan } from './follower.js';
import type { PreparedRequest } from './prepare.js';
import { QueryRunner } from './query-runner.js';
import { WriteAdapter, type Writing } from './write-adapter.js';

/** Runs statements on the database. */
export class ScriptRunner implements StatementRunner {
  private readonly queries: QueryRunner;
  private readonly changes: RowChange[] = [];
  private bytes = 0;

  /** With `asList` the result is the list of the statements' answers, and otherwise the only answer. */
  constructor(
    private readonly request: PreparedRequest,
    private readonly session: Session,
    private readonly asList: boolean,
    /** Set where the script writes. */
    private readonly writing?: Writing,
    /** Set for a live query. */
    send?: SendPlan,
  ) {
    this.queries = new QueryRunner(request.served, session, send);
  }

  query(read: Read | undefined, state: RequestState): Promise<JsonResult> {
    const answer = read ? this.queries.read(state, read) : Promise.resolve(JsonResult.ofData(null));
    return this.request.onlyQuery ? answer : answer.then((each) => this.counted(each));
  }

  async write(statement: syntax.Write, state: RequestState): Promise<WriteResult> {
    const { served, script } = this.request;
    const context = new WriteAdapter(served, state, script, this.writing as Writing);
    const result = await traced('fatcoach.write', { 'fatcoach.verb': statement.kind }, () =>
      runWrite(statement, context),
    );
    if (script.statements.length > 1) this.counted(result.answer);
    for (const change of result.changes) this.changes.push(change);
    return result;
  }

  idsIn({ data }: JsonResult, read: Read | undefined): unknown {
    const idOf = (row: unknown): unknown => (row as { '@id': unknown } | null)?.['@id'] ?? null;
    if (read?.shape !== 'list') return idOf(data);
    return (Array.isArray(data) ? data : (data as { items: unknown[] }).items).map(idOf);
  }

  finish(answers: readonly JsonResult[], state: RequestState): MaybePromise<Outcome> {
    const outcome = (): Outcome => ({
      result: this.asList || !answers[0] ? JsonResult.ofList(answers) : answers[0],
      tables: this.queries.tables,
      changes: this.changes,
    });
    return this.queries.resolve(state)?.then(outcome) ?? outcome();
  }

  /** Each statement bounds its own result in the database; this bounds their sum. */
  private counted(answer: JsonResult): JsonResult {
    const { limits } = this.request.state;
    this.bytes += answer.size;
    if (this.bytes > limits.resultBytes) throw limitExceeded('resultBytes', limits);
    return answer;
  }
}
