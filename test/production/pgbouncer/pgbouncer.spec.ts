import { describe, expect, it } from '@jest/globals';
import type { FcOptions } from 'fatcoach';
import { untilBlocked, whileLocked } from '../../support/activity.js';
import { afterTest, startApp, type ErrorBody, type TestApp } from '../../support/index.js';
import { ledgerSetup } from '../ledger.js';
import { Traffic } from '../traffic.js';
import { startPooler } from './pooler.js';

const READ = 'Account @id == 1 { name }';

/** `direct` is an instance on the same database that goes round the pooler. */
async function behindPooler(options: FcOptions): Promise<{ app: TestApp; direct: TestApp }> {
  const direct = await startApp(ledgerSetup());
  const database = await startPooler(direct.database);
  afterTest(database.drop);
  return { app: await direct.twin({ database, options: { access: true, ...options } }), direct };
}

describe('behind PgBouncer in transaction mode', () => {
  it('reads, scripts and writes all work without prepared statements', async () => {
    const { app } = await behindPooler({ preparedStatements: false });
    const traffic = new Traffic(app);
    await traffic.untilSteady('ok', 200).finally(() => traffic.stop());
    expect(new Set(traffic.outcomes)).toEqual(new Set(['ok']));
    expect(await app.sql('select from entry')).toHaveLength(traffic.created * 2);
  });

  it('a statement is cancelled at the time limit', async () => {
    const { app, direct } = await behindPooler({ preparedStatements: false, limits: { timeoutMs: 1500 } });
    await whileLocked(direct.database.url, 'lock account', async () => {
      expect(await app.fails.query(READ)).toMatchObject({ errorCode: 'TIMEOUT' });
      await untilBlocked(direct.sql, 0);
    });
    expect(await app.query(READ)).toMatchObject({ name: 'Ada' });
  });

  it('with prepared statements, the error says which option to set', async () => {
    const { app } = await behindPooler({});
    // Two statements at once make the pooler open both its connections, which it then hands out in turn.
    await Promise.all([app.sql('select pg_sleep(0.1)'), app.sql('select pg_sleep(0.1)')]);
    const errors: ErrorBody[] = [];
    for (let run = 0; run < 10; run++) {
      const { ok, body } = await app.post('query', { code: READ });
      if (!ok) errors.push(body as ErrorBody);
    }
    expect(errors[0]).toMatchObject({
      errorCode: 'UNAVAILABLE',
      hint: expect.stringContaining('preparedStatements: false'),
    });
  });
});
