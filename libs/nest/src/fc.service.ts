import { Inject, Injectable } from '@nestjs/common';
import type { Caller } from '#engine';
import { Callers } from './caller/callers.js';
import { HttpExecutionContext } from './caller/execution-context.js';
import { Gateway } from './engine-runner.js';
import { FcRunner } from './fc.runner.js';

/** Runs the language from the app's own code, inside the caller's `em.transactional` if there is one. */
@Injectable()
export class FcService {
  /** Meets no rule and no guard. The ORM's filters, checks and limits still apply. */
  readonly trusted: FcRunner;

  private readonly runners = new WeakMap<object, FcRunner>();

  constructor(
    @Inject(Gateway) private readonly gateway: Gateway,
    @Inject(Callers) private readonly callers: Callers,
  ) {
    this.trusted = new FcRunner(gateway, async () => callers.trusted);
  }

  /** Meets the rules and instruction guards that this HTTP request would meet on the module's routes. */
  as(request: object): FcRunner {
    let runner = this.runners.get(request);
    if (!runner) {
      const response = 'res' in request ? request.res : undefined;
      const origin = new HttpExecutionContext([request, response], FcService, this.as);
      let caller: Promise<Caller> | undefined;
      runner = new FcRunner(this.gateway, () => (caller ??= this.callers.behind(origin)));
      this.runners.set(request, runner);
    }
    return runner;
  }
}

/** The token of the service that was registered with this `contextName`. */
export function getFcServiceToken(contextName?: string): string | typeof FcService {
  return contextName ? `${contextName}_FcService` : FcService;
}

export function InjectFcService(contextName?: string): PropertyDecorator & ParameterDecorator {
  return Inject(getFcServiceToken(contextName));
}
