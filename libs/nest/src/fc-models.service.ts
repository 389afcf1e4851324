import { Inject, Injectable, Logger, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Engine, type ModelChange, type ModelDefinition, type ModelOutcome, type RuntimeModels } from '#engine';
import { EngineRunner } from './engine-runner.js';
import { FC_OPTIONS, type FcOptions } from './fc.options.js';

const POLL_MS = 5_000;

/** Defines entities while the app runs. It checks no caller: put it behind a guard for administrators. */
@Injectable()
export class FcModelsService implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly logger = new Logger('FcModule');
  private timer?: NodeJS.Timeout;
  private lastFailure?: string;

  constructor(
    @Inject(Engine) private readonly engine: Engine,
    @Inject(EngineRunner) private readonly engineRunner: EngineRunner,
    @Inject(FC_OPTIONS) private readonly options: FcOptions,
  ) {}

  /** The stored definitions. */
  read(): Promise<ModelDefinition> {
    return this.withModels((models) => models.read());
  }

  /** Makes every check that `apply` makes, and gives the SQL without running it. */
  preview(change: ModelChange): Promise<ModelOutcome> {
    return this.withModels((models) => models.preview(change));
  }

  /** Alters the tables and stores the definitions. This instance serves them by the time it returns. */
  apply(change: ModelChange): Promise<ModelOutcome> {
    return this.withModels((models) => models.apply(change));
  }

  /** After `onModuleInit`, where apps run their migrations. A stored model that is wrong stops the start-up. */
  async onApplicationBootstrap(): Promise<void> {
    const { models } = this.engine;
    if (!models) return;
    const { runtimeModels } = this.options;
    const { pollMs = POLL_MS } = typeof runtimeModels === 'object' ? runtimeModels : {};
    if (!Number.isSafeInteger(pollMs) || pollMs < 0 || pollMs >= 2 ** 31) {
      throw new Error('The option runtimeModels.pollMs must be a whole number of milliseconds.');
    }
    await models.live.refresh();
    if (pollMs > 0) this.timer = setInterval(() => void this.poll(models), pollMs).unref();
  }

  async onModuleDestroy(): Promise<void> {
    clearInterval(this.timer);
    await this.engine.models?.live.settled();
  }

  private async poll({ live }: RuntimeModels): Promise<void> {
    const failure = await live.refresh().then(() => undefined, String);
    if (failure && failure !== this.lastFailure) this.logger.error(`The run-time model may be outdated. ${failure}`);
    this.lastFailure = failure;
  }

  private withModels<T>(work: (models: RuntimeModels) => Promise<T>): Promise<T> {
    return this.engineRunner.run(({ models }) => {
      if (!models) throw new Error('FcModelsService needs the option runtimeModels.');
      return work(models);
    });
  }
}

/** The token of the service that was registered with this `contextName`. */
export function getFcModelsServiceToken(contextName?: string): string | typeof FcModelsService {
  return contextName ? `${contextName}_FcModelsService` : FcModelsService;
}
