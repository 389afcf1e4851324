import { type ChangeSet, type EntityMetadata, type EventSubscriber, EventType, type UnitOfWork } from '@mikro-orm/core';
import type { SqlEntityManager } from '@mikro-orm/sql';
import { afterEachQuery, type KyselyTransaction } from '../../compat/kysely.js';
import type { Change } from '../plan/planned-row.js';

/** What one flush set out to do, and what the database says that it did. */
export interface FlushRecord {
  /** By entity, as the app's subscribers left them. */
  readonly changeSets: ReadonlyMap<object, ChangeSet<object>>;
  /** The number of rows that each such statement on the table affected, those of hooks included. */
  affected(change: Change, table: string): readonly number[];
  /** Whether hooks or subscribers may have sent statements of their own about the entity. */
  ranAppCode(meta: EntityMetadata): boolean;
}

const STATEMENT_HEAD = /(insert into|update|delete from) (?:["`][^"`]*["`]\.)?["`]([^"`]+)["`]/;
const CHANGES: Readonly<Record<string, Change>> = {
  'insert into': 'create',
  update: 'update',
  'delete from': 'delete',
};

const EVENTS = Object.values(EventType).filter((event) => /(Create|Update|Delete|beforeFlush|onFlush)$/.test(event));

const recording = new WeakMap<UnitOfWork, Map<object, ChangeSet<object>>>();

/** The unit of work forgets its change sets before `flush` returns. */
const RECORDER: EventSubscriber = {
  afterFlush({ uow }) {
    for (const changeSet of uow.getChangeSets()) recording.get(uow)?.set(changeSet.entity, changeSet);
  },
};

export async function recordFlush(em: SqlEntityManager): Promise<FlushRecord> {
  const changeSets = new Map<object, ChangeSet<object>>();
  const counts = new Map<string, number[]>();
  em.getEventManager().registerSubscriber(RECORDER);
  recording.set(em.getUnitOfWork(), changeSets);
  const stop = afterEachQuery(em.getTransactionContext() as KyselyTransaction, (sql, rows) => {
    const [, verb = '', table] = /^\s*select/.test(sql) ? [] : (STATEMENT_HEAD.exec(sql) ?? []);
    const key = `${CHANGES[verb]} ${table}`;
    if (table) counts.set(key, [...(counts.get(key) ?? []), rows]);
  });
  try {
    await em.flush();
  } finally {
    stop();
    recording.delete(em.getUnitOfWork());
  }
  const events = em.getEventManager();
  return {
    changeSets,
    affected: (change, table) => counts.get(`${change} ${table}`) ?? [],
    ranAppCode: (meta) =>
      EVENTS.some((event) => events.hasListeners(event, meta)) ||
      [...events.getSubscribers()].some((each) => each !== RECORDER && each.afterFlush),
  };
}
