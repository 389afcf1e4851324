import { describe, expect, it } from '@jest/globals';
import { afterTest, startApp, type TestApp } from '../support/index.js';
import { startCluster } from '../support/postgres-cluster.js';
import { ledgerSetup } from './ledger.js';
import { Traffic } from './traffic.js';

/** Fewer connections than clients, so that a single one leaked in each outage would soon leave none. */
const orm = { pool: { max: 2 } };

async function underLoad(app: TestApp, disturb: (traffic: Traffic) => Promise<void>): Promise<void> {
  const traffic = new Traffic(app);
  try {
    await traffic.untilSteady('ok');
    await disturb(traffic);
  } finally {
    await traffic.stop();
  }

  expect(new Set(traffic.outcomes)).toEqual(new Set(['ok', 'UNAVAILABLE']));
  const islands = await app.sql<{ entries: string }>(
    `select (select count(*) from entry where account_id = account.id) as entries from account where name = 'New'`,
  );
  expect(new Set(islands.map(({ entries }) => entries))).toEqual(new Set(['2']));
  // A commit whose answer was lost is reported as a failure, so there may be more; there are never fewer.
  expect(islands.length).toBeGreaterThanOrEqual(traffic.created);
}

describe('under load, requests succeed or are UNAVAILABLE, and the app recovers unaided', () => {
  it('from restarts of the database', async () => {
    const cluster = await startCluster();
    afterTest(cluster.stop);
    const app = await startApp(ledgerSetup({ createDatabase: () => cluster.primary, orm }));
    await underLoad(app, async (traffic) => {
      for (let restarts = 0; restarts < 3; restarts++) {
        await cluster.restart(() => traffic.untilSteady('UNAVAILABLE'));
        await traffic.untilSteady('ok');
      }
    });
  });

  it('from a migration', async () => {
    const app = await startApp(ledgerSetup({ orm }));
    await underLoad(app, async (traffic) => {
      await app.sql('alter table account add note text; alter table account alter name type text');
      await traffic.untilSteady('ok');
      await app.sql('alter table account rename to moving');
      await traffic.untilSteady('UNAVAILABLE');
      await app.sql('alter table moving rename to account');
      await traffic.untilSteady('ok');
    });
  });
});
