import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from '@jest/globals';
import { onlyOn, startApp, type Json } from '../support/index.js';
import { addEssays, countEssays, EDITOR, pressSetup, times } from './press.js';

const ENDLESS = [
  'Essay { n: count(Essay, words + ^.words > count(Essay, words + ^.words > count(Essay, words > ^.words))) }',
  'Essay { n: count(Essay, @id == @id and words > count(Essay, @id == @id and words > ^.words + ^.^.words)) }',
  `Essay | words > ${times(5, () => 'count(writer.essays, words + ^.words > ').join('')}0${')'.repeat(5)} | {}`,
];

describe('the time limit', () => {
  // Only better-sqlite3 can stop a statement, and the other drivers for SQLite judge only whole entities.
  const stoppable = !['libsql', 'node-sqlite'].includes((globalThis as Json).FC_DATABASE);

  it.each(stoppable ? ENDLESS : ENDLESS.slice(0, 2))(
    'ends a statement that would run far too long: %s',
    async (code) => {
      const app = await startApp(pressSetup({ limits: { timeoutMs: 1_000 } }));
      await addEssays(app, 1_000);
      const { errorCode, message } = await app.fails.query(code);
      expect([errorCode, message]).toEqual([
        stoppable ? 'TIMEOUT' : 'LIMIT_EXCEEDED',
        expect.stringContaining('timeoutMs'),
      ]);
      expect(await app.query('Essay @id == 1 { words }')).toEqual({ '@id': 1, words: 1 });
    },
  );

  it('lets a nest run whose rows are found by their keys', async () => {
    const app = await startApp(pressSetup());
    await addEssays(app, 1_000);
    const nest = 'count(Essay, writer == ^.@id and count(Essay, @id == ^.@id) > 0)';
    expect(await app.query(`Writer limit 1 { n: ${nest} }`)).toEqual([{ '@id': 1, n: 100 }]);
  });

  it('is read from the clock before a commit, where the thread was held', async () => {
    const subscribers = [{ afterFlush: () => void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 600) }];
    const app = await startApp(pressSetup({ limits: { timeoutMs: 500 } }, { orm: { subscribers } }));
    expect((await app.as(EDITOR).fails.create('Essay {}')).errorCode).toBe('TIMEOUT');
    expect(await countEssays(app)).toBe(0);
  });
});

onlyOn('postgresql', 'holds connections with a lock').describe('limits.connections', () => {
  it.each([
    [5, undefined, 4],
    [2, undefined, 1],
    [5, 2, 2],
  ])('in a pool of %i, given as %s, lets requests hold %i', async (max, connections, held) => {
    const functions = {
      wait: { args: [], returns: 'boolean', sql: 'pg_advisory_xact_lock_shared(1) is null' },
    } as const;
    const app = await startApp(pressSetup({ functions, limits: { connections } }, { orm: { pool: { max } } }));
    await addEssays(app, 1);
    const waiting = async () =>
      (await app.sql(`select from pg_stat_activity where datname = current_database() and wait_event = 'advisory'`))
        .length;
    let requests: Promise<unknown>[] = [];
    await (await app.twin()).em().transactional(async (em) => {
      await em.execute('select pg_advisory_xact_lock(1)');
      requests = times(8, () => app.query('Essay { w: wait() }'));
      while ((await waiting()) < held) await sleep(10);
      await sleep(100);
      expect(await waiting()).toBe(held);
      expect(await app.em().execute('select 1 as one')).toEqual([{ one: 1 }]);
    });
    expect(await Promise.all(requests)).toHaveLength(8);
  });
});

describe('closing the app', () => {
  it('ends while requests wait, and keeps each write that it answered', async () => {
    const app = await startApp(pressSetup());
    const other = await app.twin();
    const requests = times(30, () =>
      other
        .as(EDITOR)
        .post('create', { code: 'Essay {}' })
        .then(
          ({ status }) => status,
          () => 'cut',
        ),
    );
    await Promise.race(requests);
    await other.close();
    const statuses = await Promise.all(requests);
    expect(statuses.filter((status) => ![200, 503, 'cut'].includes(status))).toEqual([]);
    expect(await countEssays(app)).toBeGreaterThanOrEqual(statuses.filter((status) => status === 200).length);
  });
});
