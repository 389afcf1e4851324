import { Inject, Injectable, Scope, type InjectionToken, type Type } from '@nestjs/common';
import { ContextIdFactory, ModuleRef, ModulesContainer, type ContextId } from '@nestjs/core';
import { constructorDependencies, declaredScope } from '../compat/injection-metadata.js';
import { findProviderModule, moduleOf, type Registration } from '../compat/provider-module.js';

type Binding = { readonly singleton: unknown } | { readonly perRequest: (id: ContextId) => Promise<unknown> };

interface RequestScope {
  readonly id: ContextId;
  readonly instances: Map<unknown, Promise<unknown>>;
}

/**
 * Finds the guards and resolvers that options and marks name. They are known too late to be declared to Nest, so each
 * is the app's own provider where there is one, and otherwise built here from the option `imports` and global modules.
 */
@Injectable()
export class ProviderLocator {
  private readonly bindings = new Map<unknown, Promise<Binding>>();
  private readonly scopes = new WeakMap<object, RequestScope>();

  constructor(
    @Inject(ModuleRef) private readonly moduleRef: ModuleRef,
    @Inject(ModulesContainer) private readonly modules: ModulesContainer,
  ) {}

  async verify(token: unknown, method: string): Promise<void> {
    const binding = await this.bindingOf(token);
    if ('singleton' in binding && typeof Reflect.get(Object(binding.singleton), method) !== 'function') {
      throw new Error(`FcModule cannot use ${nameOf(token)}: it has no method ${method}().`);
    }
  }

  async get<T>(token: unknown, request: object = {}): Promise<T> {
    return this.instanceOf(token, await this.bindingOf(token), request);
  }

  /** The instance of that very provider, whoever else uses its token. */
  async getRegistered<T>(provider: Registration, request: object = {}): Promise<T> {
    const binding = getOrCreate(this.bindings, provider, () => bindingIn(moduleOf(provider), provider.token as Type));
    return this.instanceOf(provider, await binding, request);
  }

  private instanceOf<T>(key: unknown, binding: Binding, request: object): T | Promise<T> {
    if ('singleton' in binding) return binding.singleton as T;
    const { id, instances } = getOrCreate(this.scopes, request, () => this.createScope(request));
    return getOrCreate(instances, key, () => binding.perRequest(id)) as Promise<T>;
  }

  private bindingOf(token: unknown): Promise<Binding> {
    return getOrCreate(this.bindings, token, () => this.find(token));
  }

  private async find(token: unknown): Promise<Binding> {
    if (typeof token === 'object') return { singleton: token };
    const type = token as Type;
    const host = findProviderModule(this.modules, type);
    if (host) return bindingIn(host, type);
    if (typeof token !== 'function') throw new Error(`FcModule cannot use ${nameOf(token)}: no module provides it.`);
    if (this.needsRequest(type)) return { perRequest: (id) => this.moduleRef.create(type, id) };
    return { singleton: await this.moduleRef.create(type) };
  }

  isRequestScoped(token: InjectionToken): boolean {
    return findProviderModule(this.modules, token)?.introspect(token as Type).scope === Scope.REQUEST;
  }

  private needsRequest(type: Type): boolean {
    if (declaredScope(type) === Scope.REQUEST) return true;
    return constructorDependencies(type).some((token) => this.isRequestScoped(token));
  }

  private createScope(request: object): RequestScope {
    const id = ContextIdFactory.getByRequest(request);
    this.moduleRef.registerRequestByContextId(request, id);
    return { id, instances: new Map() };
  }
}

async function bindingIn(host: ModuleRef, type: Type): Promise<Binding> {
  if (host.introspect(type).scope === Scope.REQUEST) return { perRequest: (id) => host.resolve(type, id) };
  return { singleton: await host.resolve(type) };
}

interface Store<Key, Value> {
  get(key: Key): Value | undefined;
  set(key: Key, value: Value): unknown;
}

function getOrCreate<Key, Value>(store: Store<Key, Value>, key: Key, create: () => Value): Value {
  let value = store.get(key);
  if (value === undefined) store.set(key, (value = create()));
  return value;
}

function nameOf(token: unknown): string {
  return typeof token === 'function' ? token.name : String(token);
}
