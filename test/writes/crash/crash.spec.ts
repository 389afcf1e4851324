import { fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { afterEach, expect, it } from '@jest/globals';
import { onlyOn, requestsTo, useApp, type Requests } from '../../support/index.js';
import { column, count } from '../results.js';
import { shopSetup } from '../shop.js';
import { whileLocked } from '../while-locked.js';

const { describe } = onlyOn('postgresql', 'starts an app on pg, and ends its connections with pg_terminate_backend');

const app = useApp(shopSetup({ options: { limits: { timeoutMs: 100_000 } } }));
const children: ChildProcess[] = [];

/** By the time that its third statement waits for a lock, it has written two thousand rows. */
const SCRIPT = `create Basket ?baskets  delete Basket @id == 1  update Ware @id == 3 { stock: 1 }  create Label {}`;
const LOCK = 'select from ware where id = 3 for update';
const baskets = Array.from({ length: 500 }, () => ({
  title: 'bulk',
  buyer: 1,
  items: [1, 2, 3].map((place) => ({ place, ware: 1 })),
}));
const state = () => Promise.all(['basket', 'item', 'remark', 'label'].map((table) => count(app, table)));

async function startServer(): Promise<{ requests: Requests; kill: () => Promise<unknown> }> {
  const here = (file: string): string => fileURLToPath(new URL(file, import.meta.url));
  const child = fork(here('server.ts'), [app.database.url], { execArgv: ['--import', here('typescript-hooks.js')] });
  children.push(child);
  const exited = once(child, 'exit');
  const [url] = await Promise.race([once(child, 'message'), exited]);
  return { requests: requestsTo(`${url}/fc`), kill: () => (child.kill('SIGKILL'), exited) };
}

afterEach(() => {
  for (const child of children.splice(0)) child.kill('SIGKILL');
});

describe('a large script', () => {
  it('leaves nothing when the app is killed in the middle of it', async () => {
    const before = await state();
    const { requests, kill } = await startServer();
    await expect(whileLocked(app, LOCK, () => requests.run(SCRIPT, { baskets }), kill)).rejects.toThrow(
      /socket hang up|ECONNRESET/,
    );
    expect(await state()).toEqual(before);
  });

  it('leaves nothing when its connection is ended, and is all there after a retry', async () => {
    const before = await state();
    const end = (pid: number) => app.sql('select pg_terminate_backend($1)', [pid]);
    const refusal = await whileLocked(app, LOCK, () => app.fails.run(SCRIPT, { baskets }), end);
    expect([refusal.errorCode, await state()]).toEqual(['UNAVAILABLE', before]);
    await app.run(SCRIPT, { baskets });
    expect(await state()).toEqual([501, 1_501, 1, 4]);
  });
});

describe('an acknowledged write', () => {
  it('is there after the app is killed under load, and no island is there in part', async () => {
    const { requests, kill } = await startServer();
    const acknowledged: unknown[] = [];
    const write = async (): Promise<never> => {
      for (;;) {
        acknowledged.push((await requests.create('Basket ?basket', { basket: baskets[0] }))['@id']);
        if (acknowledged.length === 30) await kill();
      }
    };
    await Promise.allSettled([write(), write(), write(), write()]);
    expect(acknowledged.length).toBeGreaterThanOrEqual(30);
    expect(await column(app, 'select id from basket')).toEqual(expect.arrayContaining(acknowledged));
    expect(
      await count(app, `basket b where title = 'bulk' and (select count(*) from item where basket_id = b.id) <> 3`),
    ).toBe(0);
  });
});
