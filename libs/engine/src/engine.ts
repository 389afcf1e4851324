import type { MikroORM } from '@mikro-orm/core';
import type { SqlEntityManager } from '@mikro-orm/sql';
import type { Entity, NamedOperation, SchemaDocument } from '#checker';
import { FcError, type Limits, type TimeLimit } from '#language';
import type { Finding } from './audit/finding.js';
import { findingsIn } from './audit/findings.js';
import { currentManager } from './compat/entity-manager.js';
import { aroundClose } from './compat/orm-connection.js';
import { checkLibraries } from './compat/self-check.js';
import { databaseOf } from './databases/index.js';
import { Executor } from './execute/executor.js';
import { RequestBudget } from './execute/request-budget.js';
import { RunningRequests } from './execute/running-requests.js';
import { traced } from './execute/tracing.js';
import { catalogQuery, unlessSlow } from './inspect/catalog-query.js';
import { Diagnosis } from './inspect/diagnosis.js';
import { Domains } from './inspect/domains.js';
import { Inspection } from './inspect/inspection.js';
import { type LiveHost, LiveQueries } from './live/live-queries.js';
import type { Outcome } from './pipeline/execute.js';
import type { ExportTarget } from './pipeline/export/exporter.js';
import { CallerLimits } from './pipeline/limits.js';
import { type AppLogic, hears, isMeantBy, isOpen, type ListenerTarget } from './pipeline/logic/app-logic.js';
import type { Enclosing } from './pipeline/logic/attempt.js';
import { OperationCatalog } from './pipeline/logic/operation-catalog.js';
import { describeOperations, isOpenIfKnown } from './pipeline/logic/operation-documents.js';
import { type CallerView, callerView, modelDocument } from './pipeline/model-document.js';
import type { EngineOptions } from './pipeline/options.js';
import { type Admitted, Pipeline } from './pipeline/pipeline.js';
import type { Explanation } from './pipeline/query-runner.js';
import type { EngineRequest } from './pipeline/request.js';
import { buildServedModel, type ServedModel } from './pipeline/served-model.js';
import type { Caller } from './request/caller.js';
import { andThen, type MaybePromise } from './request/maybe-promise.js';
import { createRequestState } from './request/state.js';
import { RuntimeModels } from './runtime/runtime-models.js';

interface Admission extends Pick<EngineRequest, 'caller' | 'cancellation' | 'delivery' | 'size'> {
  readonly enclosing?: Enclosing;
  readonly timeLimit?: TimeLimit;
}

interface EngineParts {
  readonly orm: MikroORM;
  readonly options: EngineOptions;
  readonly served: ServedModel;
  readonly logic: AppLogic;
}

/** Answers requests in the language, for one MikroORM instance. It knows nothing of Nest or HTTP. */
export class Engine {
  /** Present with the option `runtimeModels`. */
  readonly models?: RuntimeModels;
  /** Present with the option `live`. */
  readonly live?: LiveQueries;
  private readonly limits: CallerLimits;
  private staticModel: ServedModel;
  private readonly executor: Executor;
  private readonly requests: RunningRequests;
  private readonly pipeline: Pipeline;
  private readonly inspection: Inspection;
  private readonly diagnosis: Diagnosis;

  /** Throws if the model has faults, or if a library has changed an internal that the engine relies on. */
  static async start(orm: MikroORM, options: EngineOptions = {}): Promise<Engine> {
    const platform = orm.em.getPlatform();
    const database = databaseOf(platform);
    await checkLibraries(orm.config, {
      checkClient: database.checkClient,
      runtimeModels: Boolean(options.runtimeModels),
    });
    // Rules are checked against the types of columns. A database that does not answer yet is asked again later.
    const domains = new Domains(database, platform, orm.getMetadata());
    if (!domains.areKnown)
      await unlessSlow(domains.lookUp(catalogQuery(orm.em as SqlEntityManager)).catch(() => undefined));
    return new Engine(orm, options, domains);
  }

  private constructor(
    private readonly orm: MikroORM,
    private readonly options: EngineOptions,
    private readonly domains: Domains,
  ) {
    const { warn = () => undefined } = options;
    this.limits = new CallerLimits(options.limits);
    this.staticModel = buildServedModel(orm, options, this.limits.general, domains);
    if (options.runtimeModels)
      this.models = new RuntimeModels(orm, options, this.limits.general, this.staticModel, domains);
    const { database } = this.staticModel;
    const driver = database.driver(orm.config, options.preparedStatements ?? true);
    this.executor = new Executor(driver, warn);
    this.requests = new RunningRequests(this.executor);
    aroundClose(orm.driver, (close) => this.requests.drain(() => this.inspection.closing(close)));
    if (options.live) {
      const follow: LiveHost['follow'] = async (request, follower) =>
        (await this.handle(request, (admitted) => this.pipeline.follow(admitted, follower))).result;
      const { executor, limits } = this;
      this.live = new LiveQueries({ orm, database, executor, limits, warn, follow }, options.live);
      this.models?.live.onChange(() => this.live?.refresh());
    }
    this.pipeline = new Pipeline(this.executor, options);
    const model = { schema: () => this.served.schema, rebuild: () => this.rebuild() };
    this.inspection = new Inspection(database.catalog, domains, model, warn);
    this.diagnosis = new Diagnosis(database, warn);
  }

  /** Call once the app has run its migrations. Throws where a setting of the database would make answers wrong. */
  inspectDatabase(): Promise<void> {
    return this.inspection.run(this.em);
  }

  /** The masters that nobody can use, for want of a rule. */
  get closedMasters(): string[] {
    return this.served.policy.closedMasters();
  }

  /** What is allowed in the model, but probably a mistake. */
  get findings(): Finding[] {
    const { schema } = this.served;
    const filling = this.pipeline.logic.listeners.filter(({ methods }) => methods.includes('beforeWrite'));
    const isFilled = (master: Entity): boolean => filling.some((listener) => hears(schema, listener, master));
    return findingsIn({ ...this.served, isFilled }, this.options.access);
  }

  /** What an audit reads. */
  get parts(): EngineParts {
    return { orm: this.orm, options: this.options, served: this.served, logic: this.pipeline.logic };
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

  /** The entities that a listener's target stands for, hidden ones too. */
  entitiesMeantBy(target: ListenerTarget): Pick<Entity, 'name' | 'role'>[] {
    const { schema } = this.served;
    return [...schema.model.entities.values()].filter((entity) => isMeantBy(schema, entity, target));
  }

  execute(request: EngineRequest): Promise<Outcome> {
    this.live?.noteRequest();
    const enclosing = this.pipeline.attempts.enclosing(this.em);
    const start = (): Promise<Outcome> =>
      this.handle(request, (admitted) => this.pipeline.handle(admitted, 'run'), { enclosing });
    if (request.dryRun && !request.fromApp) return this.authorizeDryRun(request.caller).then(start);
    if (enclosing) return enclosing.attempt?.track(start()) ?? start();
    // Not `andThen`: in a sandbox such as Jest, a promise that Node made is no `instanceof Promise`.
    return this.executor.endOfTurn()?.then(start) ?? start();
  }

  async explain(request: EngineRequest): Promise<Explanation[]> {
    if (!(await isOpen(this.options.explain, request.caller)))
      throw new FcError('FORBIDDEN', 'You may not see the SQL of a query.');
    const { result } = await this.handle(request, (admitted) => this.pipeline.handle(admitted, 'explain'));
    return result.data as Explanation[];
  }

  /** Writes a list to the sink, and settles once the sink has taken all of it. */
  async export(request: EngineRequest, target: ExportTarget): Promise<void> {
    if (!(await isOpen(this.options.export, request.caller)))
      throw new FcError('FORBIDDEN', 'You may not export.', { hint: 'The option "export" says who may.' });
    await this.handle(request, (admitted) => this.pipeline.export(admitted, target), { timeLimit: 'exportTimeoutMs' });
  }

  /** Call when the app begins to close. */
  windDownExports(): void {
    this.pipeline.exporter.windDown();
  }

  /** The model, cut to what the caller may use. */
  describe(caller: Caller): Promise<SchemaDocument> {
    return this.admitted({ caller }, (budget) => this.documentFor(caller, budget));
  }

  /** It comes before a request, so it takes no turn of its own, and does not ask for a newer run-time model. */
  viewOf(caller: Caller): MaybePromise<CallerView> {
    const view = (limits: Limits): MaybePromise<CallerView> => callerView(this.served, this.em, caller, limits);
    if (this.inspection.isComplete) return andThen(this.limits.of(caller), view);
    return this.admitted({ caller }, async ({ limits }) => view(limits));
  }

  /** Lets `ask` look at the operations as the caller sees them. */
  withOperations<T>(caller: Caller, ask: (catalog: OperationCatalog) => Promise<T>): Promise<T> {
    return this.admitted({ caller }, async (budget) => {
      await this.models?.live.catchUp();
      return ask(this.catalogFor(caller, budget));
    });
  }

  /** The operations that the caller can use. It leaves the database alone, whose tables may not exist yet. */
  operationsAtStart(caller: Caller): Promise<NamedOperation[]> {
    const budget = new RequestBudget(this.limits.general);
    return this.catalogFor(caller, budget)
      .usable()
      .finally(() => budget.end());
  }

  private catalogFor(caller: Caller, budget: RequestBudget): OperationCatalog {
    const state = createRequestState(this.em, caller, budget, {}, this.limits.general);
    return new OperationCatalog(this.served, this.pipeline.logic, state);
  }

  private async authorizeDryRun(caller: Caller): Promise<void> {
    if (await isOpen(this.options.dryRun, caller)) return;
    throw new FcError('FORBIDDEN', 'You may not make a dry run.', { hint: 'The option "dryRun" says who may.' });
  }

  private async documentFor(caller: Caller, budget: RequestBudget): Promise<SchemaDocument> {
    await this.models?.live.catchUp();
    const { served } = this;
    const model = await modelDocument(served, createRequestState(this.em, caller, budget, {}));
    return {
      ...model,
      ...(await describeOperations(model, served.scripts, this.pipeline.logic, caller, this.limits.general)),
      dryRun: (await isOpenIfKnown(this.options.dryRun, caller)) || undefined,
      export: (await isOpenIfKnown(this.options.export, caller)) || undefined,
      live: this.live ? true : undefined,
    };
  }

  private get served(): ServedModel {
    return this.models?.live.served ?? this.staticModel;
  }

  private get em(): SqlEntityManager {
    return currentManager(this.orm.em) as SqlEntityManager;
  }

  private handle<T>(
    request: EngineRequest,
    work: (admitted: Admitted) => Promise<T>,
    { enclosing, timeLimit }: Pick<Admission, 'enclosing' | 'timeLimit'> = {},
  ): Promise<T> {
    const { source } = request;
    const size = request.size ?? ('code' in source ? source.code.length : 0);
    return this.admitted({ ...request, size, enclosing, timeLimit }, (budget) => {
      const handleOn = (served: ServedModel): Promise<T> =>
        traced('fatcoach.request', { 'fatcoach.route': source.route }, () =>
          work({ request, served, em: this.em, budget, enclosing }),
        );
      return this.models ? this.models.live.serve(handleOn) : handleOn(this.staticModel);
    });
  }

  /** Runs `work` under the caller's limits, once the database has been checked and the process has room. */
  private async admitted<T>(
    { caller, cancellation, delivery, size = 0, enclosing, timeLimit }: Admission,
    work: (budget: RequestBudget) => Promise<T>,
  ): Promise<T> {
    const { em, inspection } = this;
    const nested = enclosing !== undefined;
    const partOf = nested && em.isInTransaction() ? enclosing.attempt?.options.budget : undefined;
    const inspected = (budget: RequestBudget): Promise<T> =>
      inspection.isComplete ? work(budget) : inspection.beforeRequest(em, budget.deadline).then(() => work(budget));
    try {
      return await andThen(this.limits.of(caller), (limits) =>
        this.requests.run({ em, limits, size, cancellation, delivery, nested, partOf, timeLimit }, inspected),
      );
    } catch (error) {
      if (error instanceof FcError && error.refusal)
        error.showsRefusal = await isOpenIfKnown(this.options.explain, caller);
      throw await this.diagnosis.of(error, em);
    }
  }

  private rebuild(): void {
    if (this.models) this.models.live.rebuild();
    else this.staticModel = buildServedModel(this.orm, this.options, this.limits.general, this.domains);
  }
}
