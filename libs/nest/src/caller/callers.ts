import { Inject, Injectable } from '@nestjs/common';
import type { CanActivate, ExecutionContext, OnModuleInit } from '@nestjs/common';
import { isObservable, lastValueFrom } from 'rxjs';
import { Engine, type Caller, type ComputedResolver } from '#engine';
import { FC_OPTIONS, type FcOptions } from '../fc.options.js';
import { InstructionContext } from './execution-context.js';
import { Injectables } from './injectables.js';

/** Describes who is asking in the engine's terms, with Nest's guards and providers behind it. */
@Injectable()
export class Callers implements OnModuleInit {
  readonly trusted: Caller = {
    trusted: true,
    context: Object.freeze({}),
    resolver: (token) => this.injectables.get<ComputedResolver>(token),
  };

  private readonly instructionGuards: readonly unknown[];
  private readonly guarded: boolean;

  constructor(
    @Inject(FC_OPTIONS) private readonly options: FcOptions,
    @Inject(Engine) private readonly engine: Engine,
    @Inject(Injectables) private readonly injectables: Injectables,
  ) {
    this.instructionGuards = options.instructionGuards ?? [];
    this.guarded = this.instructionGuards.length + engine.guards.length > 0;
  }

  /** A guard or resolver that cannot be built stops the start-up, rather than some later request. */
  async onModuleInit(): Promise<void> {
    for (const guard of [...(this.options.guards ?? []), ...this.instructionGuards, ...this.engine.guards]) {
      await this.injectables.verify(guard, 'canActivate');
    }
    for (const resolver of this.engine.resolvers) await this.injectables.verify(resolver, 'resolve');
  }

  async behind(origin: ExecutionContext): Promise<Caller> {
    const request = origin.getArgByIndex<object>(0);
    const authorize: Caller['authorize'] = (instruction, guards) =>
      this.passes([...this.instructionGuards, ...guards], new InstructionContext(origin, instruction));
    return {
      trusted: false,
      context: (await this.options.context?.(request)) ?? {},
      authorize: this.guarded ? authorize : undefined,
      resolver: (token) => this.injectables.get<ComputedResolver>(token, request),
    };
  }

  /** Asks each guard in turn, and stops at the first that refuses. */
  async passes(guards: readonly unknown[], context: ExecutionContext): Promise<boolean> {
    for (const token of guards) {
      const guard = await this.injectables.get<CanActivate>(token, context.getArgByIndex<object>(0));
      const verdict = await guard.canActivate(context);
      if (!(isObservable(verdict) ? await lastValueFrom(verdict, { defaultValue: false }) : verdict)) return false;
    }
    return true;
  }
}
