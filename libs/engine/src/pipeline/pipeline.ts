import type { SqlEntityManager } from '@mikro-orm/sql';
import { refusedBy } from '#checker';
import { FcError, type Limits } from '#language';
import { describeRefusal } from '../access/refusals.js';
import type { Executor } from '../execute/executor.js';
import type { RequestBudget } from '../execute/request-budget.js';
import type { Session, Work } from '../execute/session.js';
import { createRequestState, type RequestState } from '../request/state.js';
import { holdExpanded } from './check.js';
import { execute, type Outcome, type Progress } from './execute.js';
import { ExplainRunner } from './explain.js';
import { Exporter, type ExportTarget, notAList } from './export/exporter.js';
import type { Follower } from './follower.js';
import { withIdempotency } from './idempotency.js';
import { type AppLogic, type CodeOperation, NO_LOGIC } from './logic/app-logic.js';
import { Attempt, Attempts, type Enclosing } from './logic/attempt.js';
import { authorizeCall, inputsFor, runOperation } from './logic/code-operations.js';
import { ListenerCalls } from './logic/listener-calls.js';
import { requireContext } from './logic/text-operations.js';
import type { EngineOptions } from './options.js';
import { type ParsedScript, withLocation } from './parse.js';
import { prepare, type PreparedRequest } from './prepare.js';
import type { EngineRequest } from './request.js';
import { ScriptRunner } from './script-runner.js';
import type { ServedModel } from './served-model.js';
import type { Writing } from './write-adapter.js';

/** `explain` takes the same way as `run`, and asks the database for each query's plan in place of its rows. */
export type Mode = 'run' | 'explain';

/** A request that has been admitted, and what it runs on. */
export interface Admitted {
  readonly request: EngineRequest;
  readonly served: ServedModel;
  readonly em: SqlEntityManager;
  readonly budget: RequestBudget;
  /** Set where a listener or an operation has made it. */
  readonly enclosing?: Enclosing;
}

/** Takes a request from its text or tree to its answer. */
export class Pipeline {
  readonly attempts: Attempts;
  readonly exporter: Exporter;

  constructor(
    private readonly executor: Executor,
    private readonly options: EngineOptions,
  ) {
    this.attempts = new Attempts(executor.isTransient);
    this.exporter = new Exporter(executor);
  }

  get logic(): AppLogic {
    return this.options.logic?.() ?? NO_LOGIC;
  }

  handle(admitted: Admitted, mode: Mode): Promise<Outcome> {
    const { source } = admitted.request;
    const operation = source.route === 'op' ? this.logic.operations.get(source.name) : undefined;
    if (source.route === 'op' && operation) return this.call(admitted, source.name, operation);
    return this.withPrepared(admitted, (prepared, progress) => this.inSession(admitted, prepared, mode, progress));
  }

  async export(admitted: Admitted, target: ExportTarget): Promise<void> {
    const { source } = admitted.request;
    if (source.route === 'op' && this.logic.operations.has(source.name)) throw notAList();
    // The checker knows one bound for all lists. The compiler gives the root and the nested ones each their own.
    const limits = { ...admitted.budget.limits, rows: Number.MAX_SAFE_INTEGER };
    await this.withPrepared(admitted, (prepared) => this.exporter.send(admitted, prepared, target), limits);
  }

  /** One run of a live query. */
  async follow(admitted: Admitted, follower: Follower): Promise<Outcome> {
    const { request, em, budget } = admitted;
    const { source, caller } = request;
    const operation = source.route === 'op' ? this.logic.operations.get(source.name) : undefined;
    if (source.route === 'op' && operation) {
      await authorizeCall(source.name, operation.access, caller);
      throw notLive('An operation in code');
    }
    return this.withPrepared(admitted, (prepared, progress) => {
      if (prepared.script.writes) throw notLive('A write');
      return follower.read({ em, budget, snapshot: prepared.onlyQuery?.batches ?? true }, (session, send) =>
        execute(prepared, session, new ScriptRunner(prepared, session, isScript(request), undefined, send), progress),
      );
    });
  }

  private async withPrepared<T>(
    admitted: Admitted,
    work: (prepared: PreparedRequest, progress: Progress) => Promise<T>,
    limits = admitted.budget.limits,
  ): Promise<T> {
    const { request, served, em, budget } = admitted;
    const script = this.parse(served, request, budget.limits);
    const state = createRequestState(em, request.caller, budget, request.args, limits);
    const progress = { statement: 0 };
    if (request.source.route === 'op') await admitText(served, request.source.name, state);
    try {
      const turn = holdExpanded(state, script);
      if (turn) await turn;
      return await work(await prepare(served, script, state), progress);
    } catch (error) {
      if (!(error instanceof FcError)) throw error;
      const refused = refusedBy(error);
      if (refused) error.refusal ??= await describeRefusal(served, state, refused).catch(() => undefined);
      throw withPosition(error, request, script, progress);
    }
  }

  private async call(admitted: Admitted, name: string, operation: CodeOperation): Promise<Outcome> {
    const { caller, args } = admitted.request;
    await authorizeCall(name, operation.access, caller);
    const nextInput = await admitted.budget.deadline.race(inputsFor(operation, args, admitted.budget.limits));
    const run = async ({ attempt }: Writing): Promise<Outcome> =>
      runOperation(name, operation, await nextInput(), attempt);
    return this.inTransaction(admitted, run, operation);
  }

  private parse({ scripts }: ServedModel, { source, fromApp }: EngineRequest, limits: Limits): ParsedScript {
    return fromApp || !this.options.onlyOperations
      ? scripts.find(source, limits)
      : scripts.findRegistered(source, limits);
  }

  /** A write gets a transaction, a read of several statements a snapshot, and any other read just a connection. */
  private inSession(admitted: Admitted, prepared: PreparedRequest, mode: Mode, progress: Progress): Promise<Outcome> {
    const { request, served, em, budget } = admitted;
    if (mode === 'explain') {
      return this.executor.read({ em, budget, primary: false, snapshot: false }, (session) =>
        execute(prepared, session, new ExplainRunner(served, session), progress),
      );
    }
    const run = (session: Session, writing?: Writing): Promise<Outcome> =>
      execute(prepared, session, new ScriptRunner(prepared, session, isScript(request), writing), progress);
    if (prepared.script.writes) return this.inTransaction(admitted, (writing) => run(writing.attempt.session, writing));
    const { primary = false } = request;
    const read = this.executor.read({ em, budget, primary, snapshot: prepared.onlyQuery?.batches ?? true }, run);
    return request.checkResult ? read.then((outcome) => checked(request, outcome)) : read;
  }

  private inTransaction(
    { request, served, em, budget, enclosing }: Admitted,
    work: (writing: Writing) => Promise<Outcome>,
    operation?: CodeOperation,
  ): Promise<Outcome> {
    const { executor, attempts, options } = this;
    const { caller, dryRun } = request;
    const app = {
      listeners: this.logic.listeners,
      schema: served.schema,
      attempts,
      warn: options.warn ?? (() => undefined),
    };
    const attempted = async (attempt: Attempt): Promise<Outcome> => {
      const listeners = new ListenerCalls(app, attempt);
      if (listeners.exist) await listeners.begin();
      return checked(request, await work({ attempt, listeners }));
    };

    const settings = { caller, budget, enclosing, dryRun, readOnly: operation?.readOnly };
    // Only the app's listeners and operations need to find the attempt, so other writes are spared the cost.
    const nests = app.listeners.length > 0 || operation !== undefined || enclosing !== undefined || dryRun;
    const whole: Work<Outcome> = nests
      ? attempts.around(settings, attempted)
      : (session) => attempted(new Attempt(session, settings));
    const session = { em, budget, nests };
    if (operation?.readOnly) return executor.readOnly(session, whole);
    if (dryRun) return executor.dryRun(session, whole).then((outcome) => ({ ...outcome, changes: [] }));
    return executor.write(session, withIdempotency(options.idempotency, served, request, whole));
  }
}

async function admitText({ scripts }: ServedModel, name: string, state: RequestState): Promise<void> {
  const { access, uses = [] } = scripts.operations.get(name) ?? {};
  await authorizeCall(name, access, state.caller);
  requireContext(name, uses, state);
}

function notLive(what: string): FcError {
  return new FcError('BAD_REQUEST', `${what} cannot be live.`, {
    hint: 'Send one query, or name an operation in text that only reads.',
  });
}

function checked({ checkResult }: EngineRequest, outcome: Outcome): Outcome {
  checkResult?.(outcome.result);
  return outcome;
}

function isScript({ source }: EngineRequest): boolean {
  return source.route === 'run' || source.route === 'op';
}

function withPosition(error: FcError, request: EngineRequest, { text }: ParsedScript, progress: Progress): FcError {
  if (isScript(request)) error.statement ??= progress.statement;
  // The text of an operation is not the caller's, so a place in it would tell them nothing.
  return request.source.route === 'op' ? error : withLocation(error, text);
}
