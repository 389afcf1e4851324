import { once } from 'node:events';
import { request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from '@jest/globals';
import { IdempotencyRecord, type FcOptions } from 'fatcoach';
import { startApp, type TestApp } from '../support/index.js';
import { Book, labelsIn, librarySetup, PLATFORMS, Shelf } from './model.js';

async function untilSleepers(app: TestApp, count: number): Promise<void> {
  const sleepers = `select pid from pg_stat_activity where datname = current_database() and wait_event = 'PgSleep'`;
  while ((await app.sql(sleepers)).length !== count) await sleep(20);
}

describe.each(PLATFORMS)('an unreliable connection on %s', (platform) => {
  it('has its write undone when the client leaves', async () => {
    const options: FcOptions = {
      functions: { stall: { args: [], returns: 'boolean', sql: 'pg_sleep(3600) is null' } },
      limits: { timeoutMs: 3_600_000 },
    };
    const app = await startApp(librarySetup({ platform, options }));
    const client = request(`${app.url}/fc/run`, { method: 'POST', headers: { 'Content-Type': 'application/json' } });
    client.end(JSON.stringify({ code: 'create Shelf { label: "attic" } query Shelf | stall() | {}' }));

    await untilSleepers(app, 1);
    await once(client.destroy(), 'error');
    await untilSleepers(app, 0);
    expect(await labelsIn(app)).toEqual(['hall', 'study']);
  });

  it('can repeat a write under its Idempotency-Key', async () => {
    const entities = [Shelf, Book, IdempotencyRecord];
    const app = await startApp(librarySetup({ platform, entities, options: { idempotency: true } }));
    const create = () => app.withHeaders({ 'Idempotency-Key': 'first try' }).create('Shelf { label: "attic" }');

    expect([await create(), await create()]).toEqual([{ '@id': 3 }, { '@id': 3 }]);
    expect(await labelsIn(app)).toEqual(['hall', 'study', 'attic']);
  });
});
