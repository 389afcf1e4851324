import { beforeAll, describe, expect, it } from '@jest/globals';
import { IdempotencyRecord } from 'fatcoach';
import { useApp, type TestApp } from '../support/index.js';
import { ledgerSetup } from './ledger.js';

describe('two instances on one database', () => {
  const one = useApp(ledgerSetup({ entities: [IdempotencyRecord], options: { idempotency: {} } }));
  let two: TestApp;
  beforeAll(async () => {
    two = await one.twin();
  });

  it("take each other's cursors", async () => {
    const code = 'Account sort name limit 1 after ?cursor with cursors { name }';
    const first = await one.query(code, { cursor: null });
    const second = await two.query(code, { cursor: first.next });
    const third = await one.query(code, { cursor: second.next });
    expect([first, second, third].map(({ items }) => items[0].name)).toEqual(['Ada', 'Bo', 'Cy']);
  });

  it("take each other's global ids", async () => {
    const { '@gid': gid } = await one.query('Account @id == 2 { @gid }');
    expect(await two.query('@node @gid == ?gid { ... on Account { name } }', { gid })).toMatchObject({ name: 'Bo' });
  });

  it('apply a request once when its copies race under one idempotency key', async () => {
    const copies = [one, two, one, two].map((app) =>
      app.withHeaders({ 'Idempotency-Key': 'once' }).create('Account { name: "Dee" }'),
    );
    const answers = await Promise.all(copies);
    const rows = await one.sql(`select id as "@id" from account where name = 'Dee'`);
    expect(rows).toHaveLength(1);
    expect(answers).toEqual(Array(4).fill(rows[0]));
  });

  it("lose none of each other's updates", async () => {
    const apps = Array.from({ length: 20 }, (_, n) => (n % 2 ? one : two));
    await Promise.all(apps.map((app) => app.update('Account @id == 3 { balance: balance + 1 }')));
    expect(await one.sql('select balance from account where id = 3')).toEqual([{ balance: 20 }]);
  });
});
