import type { EntityName } from '@mikro-orm/core';
import { Inject, Injectable } from '@nestjs/common';
import type { Caller } from '#engine';
import { CallerFactory } from './caller/caller.factory.js';
import { HttpExecutionContext } from './caller/execution-context.js';
import { EngineRunner } from './engine-runner.js';
import { FcRunner } from './fc.runner.js';

/** Runs the language from the app's own code, inside the caller's `em.transactional` if there is one. */
@Injectable()
export class FcService {
  /** Skips access rules and guards. The ORM's filters, checks and limits still apply. */
  readonly trusted: FcRunner;

  private readonly runners = new WeakMap<object, FcRunner>();

  constructor(
    @Inject(EngineRunner) private readonly engineRunner: EngineRunner,
    @Inject(CallerFactory) private readonly callerFactory: CallerFactory,
  ) {
    this.trusted = new FcRunner(engineRunner, () => callerFactory.trusted);
  }

  /** Applies the rules and instruction guards that the module's routes would apply to this HTTP request. */
  as(request: object): FcRunner {
    let runner = this.runners.get(request);
    if (!runner) {
      const response = 'res' in request ? request.res : undefined;
      const context = new HttpExecutionContext([request, response], FcService, this.as);
      let caller: Promise<Caller> | undefined;
      runner = new FcRunner(this.engineRunner, () => (caller ??= this.callerFactory.forRequest(context)), request);
      this.runners.set(request, runner);
    }
    return runner;
  }

  /** Applies the rules for these context values, in a job or a test. With no request, it runs no instruction guards. */
  withContext(context: object): FcRunner {
    const caller = { ...this.callerFactory.trusted, trusted: false, context: context ?? {} };
    return new FcRunner(this.engineRunner, () => caller);
  }

  /**
   * Tells live queries that rows of these entities were written with native SQL. Inside a transaction, they hear of it
   * when that commits. It does nothing without the option `live`.
   */
  touch(...entities: readonly (EntityName | string)[]): Promise<void> {
    return this.engineRunner.run(async (engine) => engine.live?.touch(entities));
  }
}

/** The token of the service that was registered with this `contextName`. */
export function getFcServiceToken(contextName?: string): string | typeof FcService {
  return contextName ? `${contextName}_FcService` : FcService;
}

export function InjectFcService(contextName?: string): PropertyDecorator & ParameterDecorator {
  return Inject(getFcServiceToken(contextName));
}
