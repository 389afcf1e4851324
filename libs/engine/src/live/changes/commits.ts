import type {
  EntityManager,
  EntityMetadata,
  EntityName,
  MikroORM,
  TransactionEventArgs,
  UnitOfWork,
} from '@mikro-orm/core';
import type { SqlEntityManager } from '@mikro-orm/sql';
import type { KyselyTransaction } from '../../compat/kysely.js';
import { depthOf, listenToEnd } from '../../compat/transaction-end.js';
import { ownSubscriber } from '../../execute/own-subscribers.js';
import { isFlushingPlan } from '../../write/flush/record-flush.js';
import { ChangeCollector } from './change-collector.js';
import type { Changes } from './changes.js';
import { Touches } from './touches.js';

/** Hears each flush of the ORM's, and tells of its changes once they are committed. */
export class Commits {
  private readonly flushes = new WeakMap<UnitOfWork, 'running' | 'told'>();
  private readonly touches = new Touches();

  constructor(
    orm: MikroORM,
    private readonly onCommit: (changes: Changes) => void,
  ) {
    const subscriber = ownSubscriber({
      onFlush: ({ uow }) => void this.flushes.set(uow, 'running'),
      afterTransactionStart: (args) => this.onBegin(args),
      afterTransactionCommit: ({ transaction }) => this.tell(this.touches.during(transaction)),
      afterFlush: ({ em, uow }) => {
        const isTold = this.flushes.get(uow) === 'told';
        this.flushes.delete(uow);
        return isTold ? undefined : this.tellAtCommit(em as SqlEntityManager, changesIn(em, uow));
      },
    });
    orm.em.getEventManager().registerSubscriber(subscriber);
    // For forks that ask for a fresh event manager.
    orm.config.set('subscribers', new Set([...orm.config.get('subscribers'), subscriber]));
  }

  /** Throws for what is no entity. */
  touch(em: SqlEntityManager, entities: readonly (EntityName | string)[]): Promise<void> | undefined {
    const collector = new ChangeCollector(em);
    for (const entity of entities) collector.addEntity(metadataOf(em, entity));
    if (!em.isInTransaction()) this.touches.add(collector.changes);
    return this.tellAtCommit(em, collector.changes);
  }

  private onBegin({ em, uow, transaction }: TransactionEventArgs): Promise<void> | undefined {
    if (depthOf(transaction) > 0) return undefined;
    this.touches.begin(transaction);
    if (!uow || this.flushes.get(uow) !== 'running') return undefined;
    // A flush's own transaction is not left to `afterFlush`, which a subscriber of the app's that throws would prevent.
    return afterCommit(em as SqlEntityManager, transaction, () => {
      this.flushes.set(uow, 'told');
      this.tell(changesIn(em, uow));
    });
  }

  private tellAtCommit(em: SqlEntityManager, changes: Changes): Promise<void> | undefined {
    const transaction = changes.isEmpty ? undefined : em.getTransactionContext<KyselyTransaction>();
    if (!transaction || transaction.isCommitted || transaction.isRolledBack) return void this.tell(changes);
    return afterCommit(em, transaction, () => this.tell(changes));
  }

  private tell(changes: Changes): void {
    if (!changes.isEmpty) this.onCommit(changes);
  }
}

function changesIn(em: EntityManager, uow: UnitOfWork): Changes {
  const collector = new ChangeCollector(em as SqlEntityManager);
  collector.addChangeSets(uow.getChangeSets(), isFlushingPlan(uow));
  for (const collection of uow.getCollectionUpdates()) collector.addCollection(collection);
  return collector.changes;
}

function afterCommit(em: SqlEntityManager, transaction: KyselyTransaction, tell: () => void): Promise<void> {
  return listenToEnd(em.getConnection('write'), transaction, {
    beforeCommit: async () => undefined,
    afterCommit: async () => tell(),
    // A commit whose answer was lost may have happened all the same.
    afterRollback: async (ended) => (ended.isRolledBack ? undefined : tell()),
  });
}

function metadataOf(em: SqlEntityManager, entity: EntityName | string): EntityMetadata {
  const metadata = em.getMetadata();
  const meta = typeof entity === 'string' ? metadata.getByClassName(entity, false) : metadata.find(entity);
  if (meta) return meta;
  throw new Error(
    `touch() takes entities, and the ORM knows none called ${(entity as { name?: string })?.name ?? String(entity)}.`,
  );
}
