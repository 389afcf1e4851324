import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { until } from '../support/activity.js';
import { useApp, type Requests, type TestDatabase } from '../support/index.js';
import { startCluster, type Cluster } from '../support/postgres-cluster.js';
import { ledgerSetup } from './ledger.js';

async function balanceAt(requests: Requests, id: number): Promise<unknown> {
  return (await requests.query('Account @id == ?id { balance }', { id })).balance;
}

describe('with a streaming replica that lags', () => {
  let cluster: Cluster;
  let replica: TestDatabase;

  beforeAll(async () => {
    cluster = await startCluster();
    replica = await cluster.startReplica();
  });
  const app = useApp(() =>
    ledgerSetup({ createDatabase: () => cluster.primary, orm: { replicas: [{ clientUrl: replica.url }] } }),
  );
  beforeAll(async () => {
    await until(async () => (await replica.sql('select from account').catch(() => [])).length === 3);
    await replica.sql('select pg_wal_replay_pause()');
    await until(async () => (await replica.sql(`select where pg_get_wal_replay_pause_state() = 'paused'`)).length > 0);
    await app.sql('update account set balance = 5 where id = 1');
  });
  afterAll(() => cluster.stop());

  it('queries and scripts of queries go to the replica', async () => {
    expect(await balanceAt(app, 1)).toBe(0);
    const script = 'query Account @id == 1 { balance } query Account @id == 1 { balance }';
    expect(await app.run(script)).toMatchObject([{ balance: 0 }, { balance: 0 }]);
  });

  it('a client can ask for the primary', async () => {
    expect(await balanceAt(app.withHeaders({ 'Fc-Read': 'primary' }), 1)).toBe(5);
  });

  it('writes, what they return and the queries beside them go to the primary', async () => {
    const script = 'query Account @id == 1 { balance } update Account @id == 2 { balance: 7 } returning { balance }';
    expect(await app.run(script)).toMatchObject([{ balance: 5 }, { balance: 7 }]);
    expect(await balanceAt(app, 2)).toBe(0);
  });

  it("the ORM's preferReadReplicas keeps reads on the primary", async () => {
    const other = await app.twin({ orm: { replicas: [{ clientUrl: replica.url }], preferReadReplicas: false } });
    expect(await balanceAt(other, 1)).toBe(5);
  });

  it('reads show a write once the replica has it', async () => {
    await replica.sql('select pg_wal_replay_resume()');
    await until(async () => (await replica.sql('select from account where balance = 5')).length > 0);
    expect(await balanceAt(app, 1)).toBe(5);
  });
});
