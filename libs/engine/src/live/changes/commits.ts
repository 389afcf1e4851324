import type { EntityMetadata, EntityName, MikroORM } from '@mikro-orm/core';
import type { SqlEntityManager } from '@mikro-orm/sql';
import type { KyselyTransaction } from '../../compat/kysely.js';
import { listenToEnd } from '../../compat/transaction-end.js';
import { ownSubscriber } from '../../execute/own-subscribers.js';
import { ChangeCollector } from './change-collector.js';
import type { Changes } from './changes.js';

/** Hears each flush of the ORM's, and tells of its changes once they are committed. */
export class Commits {
  /** The managers of the engine's own writes, which load what they change under its lock. */
  private readonly writers = new WeakSet<object>();

  constructor(
    orm: MikroORM,
    private readonly onCommit: (changes: Changes) => void,
  ) {
    const subscriber = ownSubscriber({
      afterFlush: ({ em, uow }) =>
        this.collect(em as SqlEntityManager, (collector) => {
          collector.addChangeSets(uow.getChangeSets(), this.writers.has(em));
          for (const collection of uow.getCollectionUpdates()) collector.addCollection(collection);
        }),
    });
    orm.em.getEventManager().registerSubscriber(subscriber);
    // For forks that ask for a fresh event manager.
    orm.config.set('subscribers', new Set([...orm.config.get('subscribers'), subscriber]));
  }

  noteWriter(em: SqlEntityManager): void {
    this.writers.add(em);
  }

  /** Throws for what is no entity. */
  touch(em: SqlEntityManager, entities: readonly (EntityName | string)[]): Promise<void> | undefined {
    const metas = entities.map((entity) => metadataOf(em, entity));
    return this.collect(em, (collector) => metas.forEach((meta) => collector.addEntity(meta)));
  }

  private collect(em: SqlEntityManager, fill: (collector: ChangeCollector) => void): Promise<void> | undefined {
    const collector = new ChangeCollector(em);
    fill(collector);
    const { changes } = collector;
    if (changes.isEmpty) return undefined;
    const transaction = em.getTransactionContext<KyselyTransaction>();
    if (!transaction || transaction.isCommitted || transaction.isRolledBack) return void this.onCommit(changes);
    const tell = async (): Promise<void> => this.onCommit(changes);
    return listenToEnd(em.getConnection('write'), transaction, {
      beforeCommit: async () => undefined,
      afterCommit: tell,
      // A commit whose answer was lost may have happened all the same.
      afterRollback: async (ended) => (ended.isRolledBack ? undefined : tell()),
    });
  }
}

function metadataOf(em: SqlEntityManager, entity: EntityName | string): EntityMetadata {
  const metadata = em.getMetadata();
  const meta = typeof entity === 'string' ? metadata.getByClassName(entity, false) : metadata.find(entity);
  if (meta) return meta;
  throw new Error(
    `touch() takes entities, and the ORM knows none called ${(entity as { name?: string })?.name ?? String(entity)}.`,
  );
}
