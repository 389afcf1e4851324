import type { MikroORM } from '@mikro-orm/core';
import type { SqlEntityManager } from '@mikro-orm/sql';
import { describeModel, type SchemaDocument } from '#checker';
import { DEFAULT_LIMITS, FcError, locate, type Limits } from '#language';
import { CallerPolicy } from './access/caller-policy.js';
import { createDatabase } from './execute/database.js';
import type { Database, Session } from './execute/session.js';
import { traced } from './execute/tracing.js';
import { idempotently } from './idempotency/idempotently.js';
import { runQuery, runScript, type Job } from './pipeline/execute.js';
import { explainScript, type Explanation } from './pipeline/explain.js';
import type { EngineOptions } from './pipeline/options.js';
import { checkQuery } from './pipeline/query.js';
import { buildServedModel, type ServedModel } from './pipeline/served-model.js';
import type { Caller } from './request/caller.js';
import { JsonResult } from './request/json-result.js';
import { andThen, type MaybePromise } from './request/maybe-promise.js';
import type { EngineRequest } from './request/request.js';
import { createRequestState } from './request/state.js';
import { RuntimeModels } from './runtime/runtime-models.js';

const DOCUMENT_SIZE_PER_ENTITY = 4_000;

/** Answers requests in the language, for one MikroORM instance. It knows nothing of Nest or HTTP. */
export class Engine {
  /** Present with the option `runtimeModels`. */
  readonly models?: RuntimeModels;
  private readonly limits: Limits;
  private readonly coded: ServedModel;
  private readonly database: Database;

  constructor(
    private readonly orm: MikroORM,
    private readonly options: EngineOptions = {},
  ) {
    this.limits = limitsFrom(options.limits);
    this.coded = buildServedModel(orm, options, this.limits);
    if (options.runtimeModels) this.models = new RuntimeModels(orm, options, this.limits, this.coded);
    this.database = createDatabase(orm, {
      limits: this.limits,
      preparedStatements: options.preparedStatements ?? true,
    });
  }

  /** The masters that nobody can use, for want of a rule. */
  get closedMasters(): string[] {
    return this.served.policy.closedMasters();
  }

  /** The guards that marks name. */
  get guards(): unknown[] {
    const { schema } = this.served;
    return [...new Set([...schema.model.entities.values()].flatMap((entity) => schema.table(entity).guards))];
  }

  /** The providers that computed fields name. */
  get resolvers(): unknown[] {
    const { schema } = this.served;
    const members = [...schema.model.entities.values()].flatMap((entity) => [...entity.members.values()]);
    const storages = members.flatMap((member) => (member.kind === 'field' ? schema.field(member).storage : []));
    return [...new Set(storages.flatMap((storage) => (storage.kind === 'computed' ? (storage.resolver ?? []) : [])))];
  }

  execute(request: EngineRequest): Promise<JsonResult> {
    const start = (): Promise<JsonResult> =>
      this.handle(request, (job) => (job.script.writes ? this.write(request, job) : this.read(request, job)));
    // Not `andThen`: in a sandbox such as Jest, a promise that Node made is no `instanceof Promise`.
    return this.database.nextTick()?.then(start) ?? start();
  }

  async explain(request: EngineRequest): Promise<Explanation[]> {
    const { explain = false } = this.options;
    const allowed = typeof explain === 'function' ? await explain(request.caller.context) : explain;
    if (allowed !== true) throw new FcError('FORBIDDEN', 'You may not see the SQL of a query.');
    const { cancellation } = request;
    return this.handle(request, (job) =>
      this.database.read({ em: job.state.em, cancellation, snapshot: false, primary: false }, (session) =>
        explainScript(job, session),
      ),
    );
  }

  /** The model, cut to what the caller may use. */
  async describe(caller: Caller): Promise<SchemaDocument> {
    await this.models?.live.catchUp();
    const { schema, policy, plans, scripts } = this.served;
    return plans.get<SchemaDocument>(schema, createRequestState(this.em, caller, this.limits, {}), {
      compile: (tracker) => ({
        ...describeModel(schema.model, new CallerPolicy(schema, policy, tracker).view),
        operations: scripts.operationNames,
      }),
      size: () => schema.model.entities.size * DOCUMENT_SIZE_PER_ENTITY,
    });
  }

  private get served(): ServedModel {
    return this.models?.live.served ?? this.coded;
  }

  private get em(): SqlEntityManager {
    return this.orm.em.getContext(false) as SqlEntityManager;
  }

  private handle<T>(request: EngineRequest, work: (job: Job) => MaybePromise<T>): Promise<T> {
    const { models, coded } = this;
    return models
      ? models.live.serve((served) => this.handleOn(served, request, work))
      : this.handleOn(coded, request, work);
  }

  private handleOn<T>(served: ServedModel, request: EngineRequest, work: (job: Job) => MaybePromise<T>): Promise<T> {
    const { source, args, caller } = request;
    return traced('fatcoach.request', { 'fatcoach.route': source.route }, async () => {
      const free = request.fromApp || !this.options.onlyOperations;
      const script = free ? served.scripts.find(source) : served.scripts.findRegistered(source);
      const job = {
        served,
        script,
        state: createRequestState(this.em, caller, this.limits, args),
        progress: { statement: 0 },
      };
      try {
        refuseShadowing(job);
        return await work(job);
      } catch (error) {
        if (!(error instanceof FcError)) throw error;
        // The text of an operation is not the caller's, so a place in it would tell them nothing.
        if (error.span && source.route !== 'op') error.location ??= locate(script.text, error.span);
        if (isScript(request)) error.statement ??= job.progress.statement;
        throw error;
      }
    });
  }

  private read(request: EngineRequest, job: Job): MaybePromise<JsonResult> {
    const { served, state, script } = job;
    const { cancellation, primary = false } = request;
    const reading = <T>(snapshot: boolean, work: (session: Session) => Promise<T>): Promise<T> =>
      this.database.read({ em: state.em, cancellation, primary, snapshot }, work);

    const [only, second] = script.statements;
    if (second || only?.kind !== 'query') {
      return reading(true, (session) => runScript(job, session)).then((answers) => resultOf(request, answers));
    }
    // A lone query is checked first, since it needs no transaction unless it fetches a relation in a batch.
    return andThen(checkQuery(served, state, script, only), (query) =>
      reading(query.batches, (session) => runQuery(job, session, query)).then((answer) => resultOf(request, [answer])),
    );
  }

  private write(request: EngineRequest, job: Job): Promise<JsonResult> {
    const { source, args, caller, cancellation, idempotencyKey: key } = request;
    const { idempotency } = this.options;
    const run = async (session: Session): Promise<JsonResult> => resultOf(request, await runScript(job, session));
    return this.database.write({ em: job.state.em, cancellation }, (session) => {
      if (!idempotency || key === undefined) return run(session);
      const fingerprint = JSON.stringify([source, args]);
      return idempotently(idempotency === true ? {} : idempotency, { session, caller, key, fingerprint }, () =>
        run(session),
      );
    });
  }
}

function limitsFrom(given: Partial<Limits> = {}): Limits {
  const limits = { ...DEFAULT_LIMITS, ...Object.fromEntries(Object.entries(given).filter(([, n]) => n !== undefined)) };
  for (const [name, bound] of Object.entries(limits)) {
    if (!(name in DEFAULT_LIMITS)) throw new Error(`There is no option limits.${name}.`);
    // They are written into SQL.
    if (!Number.isSafeInteger(bound) || bound < 0) throw new Error(`The option limits.${name} must be a whole number.`);
  }
  return limits;
}

function isScript({ source }: EngineRequest): boolean {
  return source.route === 'run' || source.route === 'op';
}

function resultOf(request: EngineRequest, answers: readonly JsonResult[]): JsonResult {
  return isScript(request) || !answers[0] ? JsonResult.ofList(answers) : answers[0];
}

function refuseShadowing({ script, state }: Job): void {
  const name = script.bindings.find(({ text }) => Object.hasOwn(state.args, text));
  if (!name) return;
  throw new FcError('BAD_REQUEST', `"${name.text}" is both an argument and the name of a statement.`, {
    hint: 'Rename one of them.',
    span: name.span,
  });
}
