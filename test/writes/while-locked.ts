import pg from 'pg';
import { until } from '../execute/activity.js';
import type { TestApp } from '../support/index.js';
import { column } from './harness.js';

const WAITING = `select pid from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`;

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
  const client = new pg.Client(app.database.url);
  await client.connect();
  try {
    await client.query(`begin; ${change}`);
    const answer = request();
    answer.catch(() => undefined);
    await until(async () => (await column(app, WAITING)).length > 0);
    await meanwhile?.((await column(app, WAITING))[0] as number);
    await client.query('commit');
    return await answer;
  } finally {
    await client.end();
  }
}
