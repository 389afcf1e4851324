import { Inject, Injectable } from '@nestjs/common';
import type { CanActivate, ExecutionContext, OnModuleInit } from '@nestjs/common';
import { isObservable, lastValueFrom } from 'rxjs';
import { Engine, type Caller, type ComputedResolver } from '#engine';
import { FC_OPTIONS, type FcOptions } from '../fc.options.js';
import { InstructionContext } from './execution-context.js';
import { ProviderLocator } from './provider.locator.js';

export interface RequestCaller extends Caller {
  /** Absent for the app's own code. Request-scoped providers are built for it. */
  readonly request?: object;
}

/** Builds the engine's `Caller` for a request: its context values, instruction guards and resolvers. */
@Injectable()
export class CallerFactory implements OnModuleInit {
  readonly trusted: Caller = {
    trusted: true,
    context: Object.freeze({}),
    resolver: (token) => this.providers.get<ComputedResolver>(token),
  };

  private readonly instructionGuards: readonly unknown[];
  private readonly hasGuards: boolean;

  constructor(
    @Inject(FC_OPTIONS) private readonly options: FcOptions,
    @Inject(Engine) private readonly engine: Engine,
    @Inject(ProviderLocator) private readonly providers: ProviderLocator,
  ) {
    this.instructionGuards = options.instructionGuards ?? [];
    this.hasGuards = this.instructionGuards.length + engine.guards.length > 0;
  }

  /** A guard or resolver that cannot be built stops the start-up, rather than some later request. */
  async onModuleInit(): Promise<void> {
    for (const guard of [...(this.options.guards ?? []), ...this.instructionGuards, ...this.engine.guards]) {
      await this.providers.verify(guard, 'canActivate');
    }
    for (const resolver of this.engine.resolvers) await this.providers.verify(resolver, 'resolve');
  }

  async forRequest(context: ExecutionContext): Promise<RequestCaller> {
    const request = context.getArgByIndex<object>(0);
    const authorize: Caller['authorize'] = (instruction, guards) =>
      this.runGuards([...this.instructionGuards, ...guards], new InstructionContext(context, instruction));
    return {
      request,
      trusted: false,
      context: (await this.options.context?.(request)) ?? {},
      authorize: this.hasGuards ? authorize : undefined,
      resolver: (token) => this.providers.get<ComputedResolver>(token, request),
    };
  }

  /** Runs the guards in order, and stops at the first that refuses. */
  async runGuards(guards: readonly unknown[], context: ExecutionContext): Promise<boolean> {
    for (const token of guards) {
      const guard = await this.providers.get<CanActivate>(token, context.getArgByIndex<object>(0));
      const result = await guard.canActivate(context);
      if (!(isObservable(result) ? await lastValueFrom(result, { defaultValue: false }) : result)) return false;
    }
    return true;
  }
}
