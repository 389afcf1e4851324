import { describe, expect, it } from '@jest/globals';
import type { SqlEntityManager } from '@mikro-orm/sql';
import { untilBlocked, whileLocked } from '../support/activity.js';
import { startApp } from '../support/index.js';
import { ledgerSetup } from './ledger.js';

const READ = 'Account @id == 1 { name }';
const WRITE = 'Account @id == 1 { balance: balance + 1 }';
const ADA = { '@id': 1, name: 'Ada' };
const LOCK = 'lock account';

describe('more requests than connections', () => {
  it('wait their turn', async () => {
    const app = await startApp(ledgerSetup({ orm: { pool: { max: 2 } } }));
    await Promise.all(Array.from({ length: 40 }, (_, n) => (n % 2 ? app.query(READ) : app.update(WRITE))));
    expect(await app.sql('select balance from account where id = 1')).toEqual([{ balance: 20 }]);
  });

  it('are refused at the time limit, and leave no queue behind', async () => {
    const app = await startApp(ledgerSetup({ orm: { pool: { max: 1 } }, options: { limits: { timeoutMs: 1500 } } }));
    const em: SqlEntityManager = app.em();
    const pool = (await em.getConnection().getNativeClient()) as { waitingCount: number };
    await em.transactional(async () => {
      const errors = await Promise.all(Array.from({ length: 50 }, () => app.fails.query(READ)));
      expect(errors).toMatchObject(Array(50).fill({ statusCode: 503, errorCode: 'UNAVAILABLE' }));
      expect(pool.waitingCount).toBeLessThanOrEqual(1);
    });
    expect(await app.query(READ)).toEqual(ADA);
  });
});

describe.each([
  ['query', READ],
  ['update', WRITE],
] as const)('a blocked %s is cancelled in the database', (verb, code) => {
  it('at the time limit', async () => {
    const app = await startApp(ledgerSetup({ options: { limits: { timeoutMs: 1500 } } }));
    await whileLocked(app.database.url, LOCK, async () => {
      expect(await app.fails[verb](code)).toMatchObject({ statusCode: 504, errorCode: 'TIMEOUT' });
      await untilBlocked(app.sql, 0);
    });
    expect(await app.query('Account @id == 1 { balance }')).toEqual({ '@id': 1, balance: 0 });
  });

  it.each(['express', 'fastify'] as const)('when its client disconnects from %s', async (platform) => {
    const app = await startApp(ledgerSetup({ platform, options: { limits: { timeoutMs: 3_600_000 } } }));
    await whileLocked(app.database.url, LOCK, async () => {
      const request = app.post(verb, { code });
      request.end(() => undefined);
      await untilBlocked(app.sql, 1);
      request.abort();
      await untilBlocked(app.sql, 0);
    });
    expect(await app.query('Account @id == 1 { balance }')).toEqual({ '@id': 1, balance: 0 });
  });
});
