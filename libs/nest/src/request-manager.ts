import { AsyncLocalStorage } from 'node:async_hooks';
import { EntityManager, type MikroORM, RequestContext, TransactionContext } from '@mikro-orm/core';
import { getEntityManagerToken } from '@mikro-orm/nestjs';
import { Inject, Injectable, type InjectionToken } from '@nestjs/common';
import type { AbstractHttpAdapter } from '@nestjs/core';
import { currentManager } from '#engine';
import { ProviderLocator } from './caller/provider.locator.js';
import { FC_OPTIONS, FC_ORM, type FcOptions } from './fc.options.js';
import { aroundRequests } from './http/platform.js';

/** Finds the entity manager that the rest of a request uses, which has its tenant and any open transaction. */
@Injectable()
export class RequestManager {
  private readonly token: InjectionToken;
  private readonly requests = new AsyncLocalStorage<object>();
  private scoped?: boolean;

  constructor(
    @Inject(FC_ORM) private readonly orm: MikroORM,
    @Inject(FC_OPTIONS) { contextName }: FcOptions,
    @Inject(ProviderLocator) private readonly providers: ProviderLocator,
  ) {
    this.token = contextName ? getEntityManagerToken(contextName) : EntityManager;
  }

  /** `FcService.trusted` is not given its request, and under `scope: REQUEST` only that leads to the manager. */
  followRequests(adapter: AbstractHttpAdapter): void {
    if (this.isScoped) aroundRequests(adapter, (request, next) => this.requests.run(request, next));
  }

  /** Runs `work` where the ORM's own manager resolves to that one, or else to a new fork. */
  run<T>(work: () => Promise<T>, given?: object): Promise<T> {
    const request = this.isScoped ? (given ?? this.requests.getStore()) : undefined;
    if (!request) return this.runIn(this.orm.em, work);
    return this.providers.get<EntityManager>(this.token, request).then((em) => this.runIn(em, work));
  }

  private runIn<T>(injected: EntityManager, work: () => Promise<T>): Promise<T> {
    const { em: global } = this.orm;
    // The app's open transaction comes first, whichever manager it was begun on.
    const em = TransactionContext.getEntityManager(global.name) ?? currentManager(injected);
    if (em !== global) return em === currentManager(global) ? work() : TransactionContext.create(em, work);
    // Under `allowGlobalContext`, the global manager may have begun one.
    if (global.isInTransaction()) return work();

    // A cron job, or an app without MikroORM's middleware, has only the global manager.
    return RequestContext.create(global, () => {
      // The ORM's option `context` may look elsewhere than in that, but never past a transaction's manager.
      const fork = RequestContext.getEntityManager(global.name) as EntityManager;
      return currentManager(global) === fork ? work() : TransactionContext.create(fork, work);
    });
  }

  private get isScoped(): boolean {
    return (this.scoped ??= this.providers.isRequestScoped(this.token));
  }
}
