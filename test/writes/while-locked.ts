import { MikroORM, type Options } from '@mikro-orm/core';
import { until } from '../support/activity.js';
import { byEngine, type TestApp } from '../support/index.js';
import { column } from './results.js';

const WAITING = byEngine(
  `select pid from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`,
  // InnoDB's own list of waits is not refreshed while it is being polled.
  {
    mysql: `select processlist_id from performance_schema.data_lock_waits join performance_schema.threads on thread_id = requesting_thread_id where processlist_db = database()`,
    mariadb: `select id from information_schema.processlist where db = database() and command <> 'Sleep' and time_ms > 200 and id <> connection_id()`,
  },
);

/**
 * Makes `change` in another transaction, starts the request, and commits once the request waits for that transaction.
 * `meanwhile` is given the process id of the waiting connection.
 */
export async function whileLocked<T>(
  app: TestApp,
  change: string,
  request: () => Promise<T>,
  meanwhile?: (waiting: number) => Promise<unknown>,
): Promise<T> {
  const options = { ...app.database.ormOptions, entities: [], discovery: { warnWhenNoEntities: false } };
  const other = await MikroORM.init(options as Options);
  try {
    const { answer } = await other.em.getConnection().transactional(async (transaction) => {
      for (const sql of change.split(';')) await other.em.getConnection().execute(sql, [], 'run', transaction);
      const started = request();
      started.catch(() => undefined);
      await until(async () => (await column(app, WAITING)).length > 0);
      await meanwhile?.((await column(app, WAITING))[0] as number);
      return { answer: started };
    });
    return await answer;
  } finally {
    await other.close();
  }
}
