import { type ChangeSet, type EntityMetadata, EventType, type UnitOfWork } from '@mikro-orm/core';
import type { SqlEntityManager } from '@mikro-orm/sql';
import { afterEachQuery, type KyselyTransaction } from '../../compat/kysely.js';
import { acceptAsStored, completeSwappedChangeSets } from '../../compat/unit-of-work.js';
import { appSubscribers, ownSubscriber } from '../../execute/own-subscribers.js';
import { memoize } from '../memoize.js';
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

/** The comment on a statement of ours that belongs to no change set. */
export const UNCOUNTED = 'spare numbers';

const STATEMENT_HEAD = /(insert into|update|delete from) (?:["`][^"`]*["`]\.)?["`]([^"`]+)["`]/;
const CHANGES: Readonly<Record<string, Change>> = {
  'insert into': 'create',
  update: 'update',
  'delete from': 'delete',
};

const EVENTS = Object.values(EventType).filter((event) => /(Create|Update|Delete|beforeFlush|onFlush)$/.test(event));

interface Recording {
  readonly changeSets: Map<object, ChangeSet<object>>;
  /** What hooks have persisted or removed too late for this flush. */
  readonly late: { persisted: object[]; removed: object[] };
}

const recording = new WeakMap<UnitOfWork, Recording>();

/** The unit of work forgets its change sets, and all that is still to be done, before `flush` returns. */
const RECORDER = ownSubscriber({
  afterFlush({ uow }) {
    const { changeSets, late } = recording.get(uow) ?? {};
    if (!changeSets || !late) return;
    for (const changeSet of uow.getChangeSets()) changeSets.set(changeSet.entity, changeSet);
    late.persisted = [...uow.getPersistStack()].filter(
      (each) => !changeSets.has(each) && !uow.getOriginalEntityData(each),
    );
    late.removed = [...uow.getRemoveStack()].filter((each) => !changeSets.has(each));
  },
});

/** Whether it is flushing a write's plan, whose entities were loaded under that write's locks. */
export function isFlushingPlan(uow: UnitOfWork): boolean {
  return recording.has(uow);
}

export function hasSubscribers(em: SqlEntityManager): boolean {
  return appSubscribers(em).length > 0;
}

/** Whether the app has a subscriber, or a hook on any entity. */
export function mayHaveRunAppCode(em: SqlEntityManager): boolean {
  const metadata = em.getMetadata();
  const hasHooks = (): boolean =>
    [...metadata].some(({ hooks }) => Object.values(hooks).some(({ length }) => length > 0));
  return hasSubscribers(em) || memoize(metadata, 'has hooks', hasHooks);
}

export async function recordFlush(em: SqlEntityManager): Promise<FlushRecord> {
  const { changeSets, late }: Recording = { changeSets: new Map(), late: { persisted: [], removed: [] } };
  const counts = new Map<string, number[]>();
  em.getEventManager().registerSubscriber(RECORDER);
  recording.set(em.getUnitOfWork(), { changeSets, late });
  const stop = afterEachQuery(em.getTransactionContext() as KyselyTransaction, (sql, rows) => {
    const [, verb = '', table] =
      /^\s*select/.test(sql) || sql.startsWith(`/* ${UNCOUNTED}`) ? [] : (STATEMENT_HEAD.exec(sql) ?? []);
    const key = `${CHANGES[verb]} ${table}`;
    if (table) counts.set(key, [...(counts.get(key) ?? []), rows]);
  });
  const restore = hasSubscribers(em) ? completeSwappedChangeSets(em) : undefined;
  try {
    await em.flush();
  } finally {
    restore?.();
    stop();
    recording.delete(em.getUnitOfWork());
  }
  // What a row's own hooks do to it after its statement, such as decrypting a value, is not meant for the database.
  if (mayHaveRunAppCode(em)) acceptAsStored(em, changeSets.keys());
  em.persist(late.persisted).remove(late.removed);
  const events = em.getEventManager();
  return {
    changeSets,
    affected: (change, table) => counts.get(`${change} ${table}`) ?? [],
    ranAppCode: (meta) =>
      EVENTS.some((event) => events.hasListeners(event, meta)) || appSubscribers(em).some((each) => each.afterFlush),
  };
}
