import { isDeepStrictEqual } from 'node:util';
import { DriverException, type MikroORM } from '@mikro-orm/core';
import { FcError, type Limits } from '#language';
import { currentManager } from '../compat/entity-manager.js';
import type { Domains } from '../inspect/domains.js';
import type { EngineOptions } from '../pipeline/options.js';
import type { ServedModel } from '../pipeline/served-model.js';
import type { ModelChange, ModelDefinition } from './definition.js';
import { LiveModel } from './live-model.js';
import { DdlSession } from './migrate/ddl-session.js';
import { Migration } from './migrate/migration.js';
import { ModelCompiler } from './model-compiler.js';
import { RUNTIME_TABLES } from './names.js';
import { ModelStore } from './store/model-store.js';
import { applyChange } from './validate/apply-change.js';

export interface ModelOutcome {
  /** The model's revision after the change. A change that changes nothing leaves it as it was. */
  readonly revision: number;
  readonly sql: readonly string[];
}

/** Entities that are defined while the app runs: checks a change, alters the tables, stores it and serves it. */
export class RuntimeModels {
  readonly live: LiveModel;
  private readonly store: ModelStore;
  private readonly compiler: ModelCompiler;
  private lastChange: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly orm: MikroORM,
    options: EngineOptions,
    private readonly limits: Limits,
    staticModel: ServedModel,
    domains: Domains,
  ) {
    this.store = new ModelStore(orm);
    this.compiler = new ModelCompiler(orm, options, limits, staticModel.schema, domains);
    this.live = new LiveModel(orm, this.store, this.compiler, staticModel);
    // Otherwise the app's own `orm.schema.update()` would drop the tables, as it drops any that it does not know.
    const generator = orm.config.get('schemaGenerator');
    generator.skipTables = [...(generator.skipTables ?? []), RUNTIME_TABLES];
  }

  async read(): Promise<ModelDefinition> {
    this.refuseTransaction();
    return this.store.read();
  }

  async preview(change: ModelChange): Promise<ModelOutcome> {
    const { next, migration } = this.prepare(await this.read(), change);
    return { revision: next.revision, sql: await migration.plan(new DdlSession(this.orm)) };
  }

  async apply(change: ModelChange): Promise<ModelOutcome> {
    this.refuseTransaction();
    // Changes that wait for the lock would each hold a connection, and could leave none for the one that has it.
    const committed = this.lastChange.then(() => this.commit(change));
    this.lastChange = committed.catch(() => undefined);
    const outcome = await committed;
    await this.live.refresh();
    return outcome;
  }

  private async commit(change: ModelChange): Promise<ModelOutcome> {
    try {
      return await new DdlSession(this.orm).transactional(async (session, transaction) => {
        const { next, migration } = this.prepare(await this.store.lock(transaction), change);
        const sql = await migration.run(session, this.limits.timeoutMs, () => this.store.write(next, transaction));
        return { revision: next.revision, sql };
      });
    } catch (cause) {
      if (!(cause instanceof DriverException)) throw cause;
      // Whoever may define entities may see the DDL, so the database's words are no secret from them.
      throw new FcError('CONFLICT', `The database refused the change: ${cause.message}`, { cause });
    }
  }

  private prepare(stored: ModelDefinition, change: ModelChange): { next: ModelDefinition; migration: Migration } {
    const entities = applyChange(stored, change, this.compiler.staticSchema);
    const after = this.compiler.compile(entities);
    const before = { entities: stored.entities, own: this.compiler.map(stored.entities).own };
    const next = isDeepStrictEqual(entities, stored.entities) ? stored : { revision: stored.revision + 1, entities };
    return { next, migration: new Migration(this.orm, before, after) };
  }

  /** It would wait for a connection, or for locks, that the transaction holds. */
  private refuseTransaction(): void {
    if (currentManager(this.orm.em).isInTransaction()) {
      throw new Error('Run-time models cannot be read or changed inside a transaction.');
    }
  }
}
