import { Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import { DiscoveryService, ModuleRef } from '@nestjs/core';
import { type AppLogic, type CodeOperation, Engine, type Invocation, type Listener, ModelError } from '#engine';
import type { RequestCaller } from '../caller/caller.factory.js';
import { ProviderLocator } from '../caller/provider.locator.js';
import { EngineRunner } from '../engine-runner.js';
import { FC_OPTIONS, type FcOptions } from '../fc.options.js';
import { FcRunner } from '../fc.runner.js';
import { asOuterError } from '../http/http-exception.js';
import { type Heard, LISTENS, OPERATION, type OperationMark } from './decorators.js';
import type { CommitEvent, OperationCall, WriteEvent } from './events.js';
import { type Instance, logicFaults, serves } from './logic-faults.js';
import { markedControllers, type MarkedProvider, markedProviders, methodsOf, toTarget } from './marked-providers.js';

type Argument = WriteEvent | CommitEvent | OperationCall<unknown>;

/** Finds the listeners and operations among the app's providers, and lets the engine call them. */
@Injectable()
export class LogicExplorer implements OnModuleInit {
  private found: AppLogic | undefined;

  constructor(
    @Inject(DiscoveryService) private readonly discovery: DiscoveryService,
    @Inject(ModuleRef) private readonly moduleRef: ModuleRef,
    @Inject(ProviderLocator) private readonly providers: ProviderLocator,
    @Inject(FC_OPTIONS) private readonly options: FcOptions,
  ) {}

  /** Another module's `onModuleInit` may write before ours has run. */
  get logic(): AppLogic {
    return this.found ?? this.discover();
  }

  /** The engine needs this class, so this class can ask for it only later. */
  get instance(): Instance {
    return { engine: this.moduleRef.get(Engine), options: this.options };
  }

  onModuleInit(): void {
    const instances = this.explorers().map(({ instance }) => instance);
    const faults = [
      ...markedControllers(this.discovery).map(
        (name) => `${name}: a listener or an operation must be a provider, not a controller.`,
      ),
      ...logicFaults(markedProviders(this.discovery), instances),
    ];
    if (faults.length > 0) throw new ModelError(faults);
    this.found = this.discover();
  }

  private discover(): AppLogic {
    const providers = markedProviders(this.discovery);
    const instances = this.explorers().length;
    const operations = providers.flatMap((provider) =>
      (provider.type[OPERATION] ?? [])
        .filter((mark) => serves(mark, this.options.contextName, instances))
        .map((mark) => [mark.name, this.operationOf(provider, mark)] as const),
    );
    const listeners = providers.flatMap((provider) => {
      const lists = provider.type[LISTENS];
      return lists ? this.listenerOf(provider, lists) : [];
    });
    return { listeners, operations: new Map(operations) };
  }

  /** One for each registration of the module. */
  private explorers(): LogicExplorer[] {
    return this.discovery
      .getProviders()
      .flatMap(({ token, instance }) => (token === LogicExplorer ? (instance as this) : []));
  }

  private listenerOf(provider: MarkedProvider, lists: readonly (readonly Heard[])[]): Listener {
    return {
      name: provider.type.name,
      targets: lists.some(({ length }) => length === 0) ? undefined : lists.flat().filter(Boolean).map(toTarget),
      methods: methodsOf(provider),
      call: (method, changes, invocation) => {
        const { context } = invocation.caller;
        const event = method === 'afterCommit' ? { changes, context } : { changes, ...this.surroundings(invocation) };
        return this.invoke(provider, method, event, invocation.caller);
      },
    };
  }

  private operationOf(provider: MarkedProvider, { options }: OperationMark): CodeOperation {
    return {
      ...options,
      run: (args, invocation) =>
        this.invoke(provider, 'run', { args, ...this.surroundings(invocation) }, invocation.caller),
    };
  }

  private surroundings({ caller, em, dryRun }: Invocation): Omit<WriteEvent, 'changes'> {
    const engineRunner = this.moduleRef.get(EngineRunner);
    const trusted = { ...caller, trusted: true, authorize: undefined };
    return {
      context: caller.context,
      em,
      dryRun,
      fc: new FcRunner(engineRunner, () => caller),
      trusted: new FcRunner(engineRunner, () => trusted),
    };
  }

  private async invoke(
    { registration }: MarkedProvider,
    method: string,
    argument: Argument,
    { request }: RequestCaller,
  ): Promise<unknown> {
    const instance = await this.providers.getRegistered<Record<string, (argument: Argument) => unknown>>(
      registration,
      request,
    );
    try {
      return await instance[method]?.(argument);
    } catch (error) {
      throw asOuterError(error);
    }
  }
}
