import { describe, expect, it } from '@jest/globals';
import type { Session } from '../../libs/engine/src/execute/session.js';
import { untilBlocked, whileLocked } from '../support/activity.js';
import { leavingClient, Note, TEXTS, withPostgres } from './harness.js';

const HURRIED = { limits: { timeoutMs: 1000 }, orm: { pool: { max: 1 } } };
const SLEEP = 'select pg_sleep(600)';

describe('the time limit', () => {
  it(
    'cancels a read in the database',
    withPostgres(HURRIED, async ({ ask, sql }) => {
      await expect(ask(SLEEP)).rejects.toMatchObject({ code: 'TIMEOUT' });
      await untilBlocked(sql, 0);
    }),
  );

  it(
    "covers the ORM's own statements and their wait for locks",
    withPostgres(HURRIED, async ({ executor, em, sql, url }) => {
      await sql(`insert into note (text) values ('locked')`);
      await whileLocked(url, 'select from note for update', async () => {
        const write = executor.write({ em: em() }, async (session) => {
          await session.em.insert(Note, { text: 'lost' });
          await session.em.nativeUpdate(Note, 1, { text: 'changed' });
        });
        await expect(write).rejects.toMatchObject({ code: 'TIMEOUT' });
        await untilBlocked(sql, 0);
      });
      expect(await sql('select text from note')).toEqual([{ text: 'locked' }]);
    }),
  );

  it(
    'ends a write whose code hangs, which can then change nothing',
    withPostgres(HURRIED, async ({ executor, em, sql }) => {
      let kept!: Session;
      const write = executor.write({ em: em() }, async (session) => {
        kept = session;
        await session.em.insert(Note, { text: 'lost' });
        await new Promise(() => undefined);
      });
      await expect(write).rejects.toMatchObject({ code: 'TIMEOUT' });
      await expect(kept.em.insert(Note, { text: 'late' })).rejects.toThrow();
      await expect(kept.run(TEXTS, [])).rejects.toThrow();
      expect(await sql('select text from note')).toEqual([]);
    }),
  );

  it(
    'covers the wait for a connection',
    withPostgres(HURRIED, async ({ executor, em, ask }) => {
      await em().transactional(async () => {
        const outcomes = await Promise.allSettled([
          ask('select 1'),
          ask('select 1'),
          executor.write({ em: em() }, (session) => session.run(TEXTS, [])),
        ]);
        expect(outcomes).toMatchObject(Array(3).fill({ reason: { code: 'UNAVAILABLE' } }));
      });
      expect(await ask('select 1')).toBe('1');
    }),
  );
});

describe('a client that leaves', () => {
  it(
    'has its statement cancelled, and never the next one on that connection',
    withPostgres({ orm: { pool: { max: 1 } } }, async ({ ask, sql }) => {
      for (let round = 0; round < 30; round++) {
        const { cancellation, leave } = leavingClient();
        await ask('select 1');
        // Short statements end while their cancellation is on its way; long ones may not have begun.
        const outcomes = Promise.allSettled([
          ask(round % 3 === 0 ? SLEEP : 'select pg_sleep(0.001)', [], { cancellation }),
          ask(`select 'spared' from pg_sleep(0.02)`),
        ]);
        setImmediate(leave);
        expect((await outcomes)[1]).toEqual({ status: 'fulfilled', value: 'spared' });
      }
      await untilBlocked(sql, 0);
    }),
  );
});
