import type { MikroORM } from '@mikro-orm/core';
import type { SqlEntityManager } from '@mikro-orm/sql';
import { describeModel, type SchemaDocument } from '#checker';
import { DEFAULT_LIMITS, FcError, type Limits } from '#language';
import { documentView } from './access/document-view.js';
import type { Finding } from './audit/finding.js';
import { findingsIn } from './audit/findings.js';
import { currentManager } from './compat/entity-manager.js';
import { checkLibraries } from './compat/self-check.js';
import { databaseOf } from './databases/index.js';
import { Executor } from './execute/executor.js';
import { traced } from './execute/tracing.js';
import type { Outcome } from './pipeline/execute.js';
import type { EngineOptions } from './pipeline/options.js';
import { type Mode, Pipeline } from './pipeline/pipeline.js';
import type { Explanation } from './pipeline/query-runner.js';
import type { EngineRequest } from './pipeline/request.js';
import { buildServedModel, type ServedModel } from './pipeline/served-model.js';
import type { Caller } from './request/caller.js';
import { createRequestState } from './request/state.js';
import { RuntimeModels } from './runtime/runtime-models.js';

const DOCUMENT_SIZE_PER_ENTITY = 4_000;

/** Answers requests in the language, for one MikroORM instance. It knows nothing of Nest or HTTP. */
export class Engine {
  /** Present with the option `runtimeModels`. */
  readonly models?: RuntimeModels;
  private readonly limits: Limits;
  private readonly staticModel: ServedModel;
  private readonly executor: Executor;
  private readonly pipeline: Pipeline;

  /** Throws if the model has faults, or if a library has changed an internal that the engine relies on. */
  static async start(orm: MikroORM, options: EngineOptions = {}): Promise<Engine> {
    const { checkClient } = databaseOf(orm.em.getPlatform());
    await checkLibraries(orm.config, { checkClient, runtimeModels: Boolean(options.runtimeModels) });
    return new Engine(orm, options);
  }

  private constructor(
    private readonly orm: MikroORM,
    private readonly options: EngineOptions,
  ) {
    this.limits = limitsFrom(options.limits);
    this.staticModel = buildServedModel(orm, options, this.limits);
    if (options.runtimeModels) this.models = new RuntimeModels(orm, options, this.limits, this.staticModel);
    const driver = this.staticModel.database.driver(orm.config, options.preparedStatements ?? true);
    this.executor = new Executor(driver, this.limits, options.warn);
    this.pipeline = new Pipeline(this.executor, options);
  }

  /** The masters that nobody can use, for want of a rule. */
  get closedMasters(): string[] {
    return this.served.policy.closedMasters();
  }

  /** What is allowed in the model, but probably a mistake. */
  get findings(): Finding[] {
    return findingsIn(this.served, this.options.access);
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

  execute(request: EngineRequest): Promise<Outcome> {
    const start = (): Promise<Outcome> => this.handle(request, 'run');
    // Not `andThen`: in a sandbox such as Jest, a promise that Node made is no `instanceof Promise`.
    return this.executor.endOfTurn()?.then(start) ?? start();
  }

  async explain(request: EngineRequest): Promise<Explanation[]> {
    const { explain = false } = this.options;
    const allowed = typeof explain === 'function' ? await explain(request.caller.context) : explain;
    if (allowed !== true) throw new FcError('FORBIDDEN', 'You may not see the SQL of a query.');
    return (await this.handle(request, 'explain')).result.data as Explanation[];
  }

  /** The model, cut to what the caller may use. */
  async describe(caller: Caller): Promise<SchemaDocument> {
    await this.models?.live.catchUp();
    const { served } = this;
    const { schema, plans, scripts } = served;
    return plans.get<SchemaDocument>(schema, createRequestState(this.em, caller, this.limits, {}), {
      compile: (tracker) => ({
        ...describeModel(schema.model, documentView(served, tracker)),
        operations: scripts.operationNames,
      }),
      size: () => schema.model.entities.size * DOCUMENT_SIZE_PER_ENTITY,
    });
  }

  private get served(): ServedModel {
    return this.models?.live.served ?? this.staticModel;
  }

  private get em(): SqlEntityManager {
    return currentManager(this.orm.em) as SqlEntityManager;
  }

  private handle(request: EngineRequest, mode: Mode): Promise<Outcome> {
    const handleOn = (served: ServedModel): Promise<Outcome> =>
      traced('fatcoach.request', { 'fatcoach.route': request.source.route }, () =>
        this.pipeline.handle(served, this.em, request, mode),
      );
    return this.models ? this.models.live.serve(handleOn) : handleOn(this.staticModel);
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
