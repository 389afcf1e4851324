import { EventType, TransactionContext, TransactionEventBroadcaster, type TransactionEventType } from '@mikro-orm/core';
import type { SqlEntityManager } from '@mikro-orm/sql';
import type { KyselyTransaction } from '../compat/kysely.js';
import type { TransactionListener } from '../compat/transaction-end.js';
import { appSubscribers } from './own-subscribers.js';

export type Warn = (message: string) => void;

const ENDINGS = [
  EventType.beforeTransactionCommit,
  EventType.afterTransactionCommit,
  EventType.afterTransactionRollback,
];

/** Tells the app's subscribers of a request's transaction, with the manager that its flushes had. */
export class TransactionEvents implements TransactionListener {
  constructor(
    private readonly em: SqlEntityManager,
    private readonly topLevelTransaction: boolean,
    private readonly warn: Warn,
  ) {}

  /** Whether any subscriber wants to know how it ends. */
  get awaitsEnd(): boolean {
    return appSubscribers(this.em).some((each) => ENDINGS.some((event) => event in each));
  }

  beforeStart(outer?: KyselyTransaction): Promise<void> {
    return this.dispatch(EventType.beforeTransactionStart, outer);
  }

  afterStart(transaction: KyselyTransaction): Promise<void> {
    return this.dispatch(EventType.afterTransactionStart, transaction);
  }

  /** What a subscriber writes here, through any manager that it has, is part of the transaction. */
  beforeCommit(transaction: KyselyTransaction): Promise<void> {
    this.em.setTransactionContext(transaction);
    return TransactionContext.create(this.em, () => this.dispatch(EventType.beforeTransactionCommit, transaction));
  }

  afterCommit(transaction: KyselyTransaction): Promise<void> {
    this.em.resetTransactionContext();
    return TransactionContext.create(this.em, () => this.settled(EventType.afterTransactionCommit, transaction));
  }

  beforeRollback(transaction: KyselyTransaction): Promise<void> {
    return this.settled(EventType.beforeTransactionRollback, transaction);
  }

  /** Work that outlives a rollback keeps the dead transaction, so that it can change nothing. */
  afterRollback(transaction: KyselyTransaction): Promise<void> {
    return this.settled(EventType.afterTransactionRollback, transaction);
  }

  /** The outcome is certain by now. An error must neither change the answer nor have the request run again. */
  private async settled(event: TransactionEventType, transaction: KyselyTransaction): Promise<void> {
    try {
      await this.dispatch(event, transaction);
    } catch (error) {
      this.warn(`A subscriber failed in ${event}: ${(error as Error | undefined)?.stack ?? String(error)}`);
    }
  }

  private dispatch(event: TransactionEventType, transaction?: KyselyTransaction): Promise<void> {
    const { em, topLevelTransaction } = this;
    return new TransactionEventBroadcaster(em, { topLevelTransaction }).dispatchEvent(event, transaction);
  }
}
