import { InvalidFieldNameException, type MikroORM, TableNotFoundException } from '@mikro-orm/core';
import { FcError } from '#language';
import { currentManager } from '../compat/entity-manager.js';
import { register, unregister } from '../compat/orm-discovery.js';
import type { ServedModel } from '../pipeline/served-model.js';
import type { CompiledModel, ModelCompiler } from './model-compiler.js';
import type { ModelStore } from './store/model-store.js';

interface Generation extends CompiledModel {
  readonly revision: number;
  /** The requests that are using it. */
  users: number;
}

/** The model that this instance serves. It follows the stored one, and keeps an old one while requests use it. */
export class LiveModel {
  private current: Generation;
  private lastCheck: Promise<unknown> = Promise.resolve();
  private nextCheck?: Promise<void>;
  private listener?: () => void;
  private unusable?: { readonly revision: number; readonly error: FcError };

  constructor(
    private readonly orm: MikroORM,
    private readonly store: ModelStore,
    private readonly compiler: ModelCompiler,
    staticModel: ServedModel,
  ) {
    this.current = { revision: 0, entities: [], own: [], served: staticModel, users: 0 };
  }

  get served(): ServedModel {
    return this.current.served;
  }

  /** Calls the listener each time that another model is served. */
  onChange(listener: () => void): void {
    this.listener = listener;
  }

  /** Runs a request on one model. If it fails as it would on an outdated one, and there is a newer, it runs again. */
  async serve<T>(work: (served: ServedModel) => Promise<T>): Promise<T> {
    const first = this.current;
    try {
      return await this.using(first, work);
    } catch (error) {
      if (!suggestsOutdated(error)) throw error;
      await this.catchUp();
      if (this.current === first) throw error;
      return this.using(this.current, work);
    }
  }

  /** A refresh on behalf of a request, which has a model to go on with if it fails. Polling reports the failure. */
  async catchUp(): Promise<void> {
    // Where there is one connection, the app's transaction holds it.
    if (!currentManager(this.orm.em).isInTransaction()) await this.refresh().catch(() => undefined);
  }

  /** Sees every change that was committed before the call. Callers share a check that has yet to begin. */
  refresh(): Promise<void> {
    if (!this.nextCheck) {
      this.nextCheck = this.lastCheck.then(() => {
        this.nextCheck = undefined;
        return this.check();
      });
      this.lastCheck = this.nextCheck.catch(() => undefined);
    }
    return this.nextCheck;
  }

  /** Builds the same revision again, after what is known of the static entities has changed. */
  rebuild(): void {
    const { entities, revision } = this.current;
    this.adopt({ ...this.compiler.compile(entities), revision, users: 0 });
  }

  async settled(): Promise<void> {
    await this.lastCheck;
  }

  private async check(): Promise<void> {
    const revision = await this.store.revision();
    if (revision === this.current.revision) return;
    if (revision === this.unusable?.revision) throw this.unusable.error;
    try {
      const stored = await this.store.read();
      this.adopt({ ...this.compiler.compile(stored.entities), revision: stored.revision, users: 0 });
    } catch (error) {
      // Compiling it again would end the same way, and any client could ask for that.
      if (error instanceof FcError) this.unusable = { revision, error };
      throw error;
    }
  }

  private adopt(next: Generation): void {
    const previous = this.current;
    register(this.orm, next.own);
    this.current = next;
    this.retireIfIdle(previous);
    this.listener?.();
  }

  private async using<T>(generation: Generation, work: (served: ServedModel) => Promise<T>): Promise<T> {
    generation.users++;
    try {
      return await work(generation.served);
    } finally {
      generation.users--;
      this.retireIfIdle(generation);
    }
  }

  private retireIfIdle(generation: Generation): void {
    if (generation !== this.current && generation.users === 0) unregister(this.orm, generation.own);
  }
}

/** An unknown key in written data and an unknown member of an enum are both `INVALID_VALUE`. */
function suggestsOutdated(error: unknown): boolean {
  if (error instanceof FcError) {
    return error.code === 'UNKNOWN_NAME' || error.code === 'INVALID_VALUE' || suggestsOutdated(error.cause);
  }
  return error instanceof TableNotFoundException || error instanceof InvalidFieldNameException;
}
