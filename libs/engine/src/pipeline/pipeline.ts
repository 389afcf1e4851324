import type { SqlEntityManager } from '@mikro-orm/sql';
import { FcError, type Limits } from '#language';
import type { Executor } from '../execute/executor.js';
import type { RequestBudget } from '../execute/request-budget.js';
import type { Session } from '../execute/session.js';
import type { Work } from '../execute/transactions.js';
import { createRequestState } from '../request/state.js';
import { holdExpanded } from './check.js';
import { execute, type Outcome, type Progress, type StatementRunner } from './execute.js';
import { ExplainRunner } from './explain.js';
import { withIdempotency } from './idempotency.js';
import type { EngineOptions } from './options.js';
import { type ParsedScript, withLocation } from './parse.js';
import { prepare, type PreparedRequest } from './prepare.js';
import type { EngineRequest } from './request.js';
import { ScriptRunner } from './script-runner.js';
import type { ServedModel } from './served-model.js';

/** `explain` takes the same way as `run`, and asks the database for each query's plan in place of its rows. */
export type Mode = 'run' | 'explain';

/** Takes a request from its text or tree to its answer. */
export class Pipeline {
  constructor(
    private readonly executor: Executor,
    private readonly options: EngineOptions,
  ) {}

  async handle(
    served: ServedModel,
    em: SqlEntityManager,
    request: EngineRequest,
    mode: Mode,
    budget: RequestBudget,
  ): Promise<Outcome> {
    const script = this.parse(served, request, budget.limits);
    const state = createRequestState(em, request.caller, budget, request.args);
    const progress = { statement: 0 };
    try {
      const turn = holdExpanded(state, script);
      if (turn) await turn;
      const prepared = await prepare(served, script, state);
      return await this.inSession(prepared, request, mode, budget, (session) =>
        execute(prepared, session, runnerFor(prepared, session, request, mode), progress),
      );
    } catch (error) {
      throw error instanceof FcError ? withPosition(error, request, script, progress) : error;
    }
  }

  private parse({ scripts }: ServedModel, { source, fromApp }: EngineRequest, limits: Limits): ParsedScript {
    return fromApp || !this.options.onlyOperations
      ? scripts.find(source, limits)
      : scripts.findRegistered(source, limits);
  }

  /** A write gets a transaction, a read of several statements a snapshot, and any other read just a connection. */
  private inSession(
    { served, script, state: { em }, onlyQuery }: PreparedRequest,
    request: EngineRequest,
    mode: Mode,
    budget: RequestBudget,
    work: Work<Outcome>,
  ): Promise<Outcome> {
    const { primary = false } = request;
    if (mode === 'explain') return this.executor.read({ em, budget, primary: false, snapshot: false }, work);
    if (!script.writes) return this.executor.read({ em, budget, primary, snapshot: onlyQuery?.batches ?? true }, work);
    return this.executor.write({ em, budget }, withIdempotency(this.options.idempotency, served, request, work));
  }
}

function runnerFor(prepared: PreparedRequest, session: Session, request: EngineRequest, mode: Mode): StatementRunner {
  if (mode === 'explain') return new ExplainRunner(prepared.served, session);
  return new ScriptRunner(prepared, session, isScript(request));
}

function isScript({ source }: EngineRequest): boolean {
  return source.route === 'run' || source.route === 'op';
}

function withPosition(error: FcError, request: EngineRequest, { text }: ParsedScript, progress: Progress): FcError {
  if (isScript(request)) error.statement ??= progress.statement;
  // The text of an operation is not the caller's, so a place in it would tell them nothing.
  return request.source.route === 'op' ? error : withLocation(error, text);
}
