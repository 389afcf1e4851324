import { Inject, Injectable, Scope, type InjectionToken, type Type } from '@nestjs/common';
import { ContextIdFactory, ModuleRef, ModulesContainer, type ContextId } from '@nestjs/core';
import { constructorDependencies, declaredScope } from '../compat/injection-metadata.js';
import { findProviderModule } from '../compat/provider-module.js';

type Supply = { readonly shared: unknown } | { readonly perRequest: (id: ContextId) => Promise<unknown> };

interface RequestScope {
  readonly id: ContextId;
  readonly instances: Map<unknown, Promise<unknown>>;
}

/**
 * Finds the guards and resolvers that options and marks name. They are known too late to be declared to Nest, so each
 * is the app's own provider where there is one, and otherwise built here from the option `imports` and global modules.
 */
@Injectable()
export class Injectables {
  private readonly supplies = new Map<unknown, Promise<Supply>>();
  private readonly scopes = new WeakMap<object, RequestScope>();

  constructor(
    @Inject(ModuleRef) private readonly own: ModuleRef,
    @Inject(ModulesContainer) private readonly modules: ModulesContainer,
  ) {}

  async verify(token: unknown, method: string): Promise<void> {
    const supply = await this.supplyOf(token);
    if ('shared' in supply && typeof Reflect.get(Object(supply.shared), method) !== 'function') {
      throw new Error(`FcModule cannot use ${nameOf(token)}: it has no method ${method}().`);
    }
  }

  async get<T>(token: unknown, request: object = {}): Promise<T> {
    const supply = await this.supplyOf(token);
    if ('shared' in supply) return supply.shared as T;
    const { id, instances } = remember(this.scopes, request, () => this.openScope(request));
    return remember(instances, token, () => supply.perRequest(id)) as Promise<T>;
  }

  private supplyOf(token: unknown): Promise<Supply> {
    return remember(this.supplies, token, () => this.find(token));
  }

  private async find(token: unknown): Promise<Supply> {
    if (typeof token === 'object') return { shared: token };
    const type = token as Type;
    const owner = findProviderModule(this.modules, type);
    if (owner) {
      if (this.isRequestScoped(type)) return { perRequest: (id) => owner.resolve(type, id) };
      return { shared: await owner.resolve(type) };
    }
    if (typeof token !== 'function') throw new Error(`FcModule cannot use ${nameOf(token)}: no module provides it.`);
    if (this.needsRequest(type)) return { perRequest: (id) => this.own.create(type, id) };
    return { shared: await this.own.create(type) };
  }

  private isRequestScoped(token: InjectionToken): boolean {
    return findProviderModule(this.modules, token)?.introspect(token as Type).scope === Scope.REQUEST;
  }

  private needsRequest(type: Type): boolean {
    if (declaredScope(type) === Scope.REQUEST) return true;
    return constructorDependencies(type).some((token) => this.isRequestScoped(token));
  }

  private openScope(request: object): RequestScope {
    const id = ContextIdFactory.getByRequest(request);
    this.own.registerRequestByContextId(request, id);
    return { id, instances: new Map() };
  }
}

interface Store<Key, Value> {
  get(key: Key): Value | undefined;
  set(key: Key, value: Value): unknown;
}

function remember<Key, Value>(store: Store<Key, Value>, key: Key, make: () => Value): Value {
  let value = store.get(key);
  if (value === undefined) store.set(key, (value = make()));
  return value;
}

function nameOf(token: unknown): string {
  return typeof token === 'function' ? token.name : String(token);
}
