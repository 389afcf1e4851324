import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import type { TestDatabase } from './database.js';

type Sql = TestDatabase['sql'];

/** Waits for a state instead of for a time. The test's own time limit ends a wait that never would. */
export async function until(holds: () => boolean | Promise<boolean>): Promise<void> {
  while (!(await holds())) await sleep(10);
}

/** Waits until just so many of the database's connections are asleep or waiting for a lock. */
export function untilBlocked(sql: Sql, count: number): Promise<void> {
  return until(async () => {
    const blocked = await sql(
      `select from pg_stat_activity where datname = current_database() and wait_event_type in ('Lock', 'Timeout')`,
    );
    return blocked.length === count;
  });
}

/** Runs `during` while another connection holds the locks that `statement` takes. */
export async function whileLocked<T>(url: string, statement: string, during: () => Promise<T>): Promise<T> {
  const client = new pg.Client(url);
  await client.connect();
  try {
    await client.query(`begin; ${statement}`);
    return await during();
  } finally {
    await client.end();
  }
}
