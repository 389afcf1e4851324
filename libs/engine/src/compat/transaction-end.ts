import { EventType, type TransactionEventBroadcaster } from '@mikro-orm/core';
import type { AbstractSqlConnection } from '@mikro-orm/sql';
import { connectionUnder, type KyselyTransaction } from './kysely.js';

/** Is told what becomes of work that was done in someone else's transaction. */
export interface TransactionListener {
  /** May throw, which undoes the transaction. */
  beforeCommit(transaction: KyselyTransaction): Promise<void>;
  afterCommit(transaction: KyselyTransaction): Promise<void>;
  afterRollback(transaction: KyselyTransaction): Promise<void>;
}

interface Waiting {
  /** The number of savepoints that are open around its work. */
  depth: number;
  readonly listener: TransactionListener;
}

/** By the connection under the transaction, which is all that a savepoint and its transaction have in common. */
const waiting = new WeakMap<object, Waiting[]>();
const watched = new WeakSet<AbstractSqlConnection>();

/** The ORM tells only the manager that began a transaction of its end, and takes the release of a savepoint for one. */
export async function listenToEnd(
  connection: AbstractSqlConnection,
  transaction: KyselyTransaction,
  listener: TransactionListener,
): Promise<void> {
  if (!watched.has(connection)) watch(connection);
  watched.add(connection);
  const under = await connectionUnder(transaction);
  waiting.set(under, [...(waiting.get(under) ?? []), { depth: depthOf(transaction), listener }]);
}

/** For the owner of a transaction that will tell its listeners itself. */
export async function takeListeners(
  connection: AbstractSqlConnection,
  transaction: KyselyTransaction,
): Promise<TransactionListener[]> {
  if (!watched.has(connection)) return [];
  const [all, within] = await waitingIn(transaction);
  all.length -= within.length;
  return within.map(({ listener }) => listener);
}

function watch(connection: AbstractSqlConnection): void {
  const [commit, rollback] = [connection.commit.bind(connection), connection.rollback.bind(connection)];
  connection.commit = async (transaction, broadcaster, ...rest) => {
    const [all, within] = await waitingIn(transaction);
    const depth = depthOf(transaction);
    if (depth === 0) for (const { listener } of within) await listener.beforeCommit(transaction);
    // Once it is committed the connection is another's, so its list has to be empty by then.
    const ending = depth === 0 ? all.splice(0) : [];
    const takeLate = async (): Promise<unknown> => ending.push(...(await waitingIn(transaction))[0].splice(0));
    try {
      await commit(
        transaction,
        broadcaster && depth === 0 ? withLastStep(broadcaster, takeLate) : broadcaster,
        ...rest,
      );
      for (const each of within) each.depth = depth - 1;
    } finally {
      for (const { listener } of ending)
        await (transaction.isCommitted ? listener.afterCommit(transaction) : listener.afterRollback(transaction));
    }
  };
  connection.rollback = async (transaction, ...rest) => {
    const listeners = await takeListeners(connection, transaction);
    try {
      await rollback(transaction, ...rest);
    } finally {
      for (const listener of listeners) await listener.afterRollback(transaction);
    }
  };
}

/** A subscriber may still write as the commit begins. `step` comes after those, just before the statement. */
function withLastStep(
  broadcaster: TransactionEventBroadcaster,
  step: () => Promise<unknown>,
): TransactionEventBroadcaster {
  const dispatchEvent: TransactionEventBroadcaster['dispatchEvent'] = async (event, transaction) => {
    await broadcaster.dispatchEvent(event, transaction);
    if (event === EventType.beforeTransactionCommit) await step();
  };
  return Object.assign(Object.create(broadcaster) as TransactionEventBroadcaster, { dispatchEvent });
}

/** All that wait on the transaction's connection, and the last of them, whose work was inside this savepoint. */
async function waitingIn(transaction: KyselyTransaction): Promise<[all: Waiting[], within: Waiting[]]> {
  const isOver = transaction.isCommitted || transaction.isRolledBack;
  const all = (!isOver && waiting.get(await connectionUnder(transaction))) || [];
  return [all, all.filter(({ depth }) => depth >= depthOf(transaction))];
}

export function depthOf(transaction: KyselyTransaction): number {
  return (transaction as { index?: number }).index ?? 0;
}
