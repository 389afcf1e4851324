import { describe, expect, it } from '@jest/globals';
import type { EventSubscriber } from '@mikro-orm/core';
import { FcError } from '#language';
import { RetryRequest } from '../../libs/engine/src/execute/retry.js';
import { until, untilBlocked } from '../support/activity.js';
import { leavingClient, Note, TEXTS, withPostgres } from './harness.js';

describe('a write', () => {
  it(
    'commits whole or not at all, with what the injected manager does inside it',
    withPostgres({}, async ({ executor, em, orm, ask }) => {
      const write = (text: string, failure?: Error) =>
        executor.write({ em: em() }, async (session) => {
          await session.em.insert(Note, { text });
          orm.em.create(Note, { text: `${text} audited` });
          if (failure) throw failure;
        });
      await write('a');
      await expect(write('b', new Error('refused'))).rejects.toThrow('refused');
      expect(await ask(TEXTS)).toBe('a,a audited');
    }),
  );

  it(
    'fires the transaction events, the last one with the connection already free',
    withPostgres({ orm: { pool: { max: 1 } } }, async ({ executor, em, orm }) => {
      const seen: string[] = [];
      const subscriber: EventSubscriber = {
        beforeTransactionStart: () => void seen.push('starting'),
        afterTransactionStart: () => void seen.push('started'),
        beforeTransactionCommit: () => void seen.push('committing'),
        afterTransactionCommit: async () => void seen.push(`committed ${await em().count(Note)}`),
        beforeTransactionRollback: () => void seen.push('undoing'),
        afterTransactionRollback: () => void seen.push('undone'),
      };
      orm.em.getEventManager().registerSubscriber(subscriber);
      await executor.write({ em: em() }, (session) => session.em.insert(Note, { text: 'a' }));
      await expect(executor.write({ em: em() }, () => Promise.reject(new Error('no')))).rejects.toThrow('no');
      expect(seen.join()).toBe('starting,started,committing,committed 1,starting,started,undoing,undone');
    }),
  );

  it(
    'is run again when it loses a deadlock',
    withPostgres({}, async ({ executor, em, sql, ask }) => {
      await sql(`insert into note (text) values ('a'), ('b')`);
      const append = { text: `update note set text = text || '+' where id = $1` };
      let attempts = 0;
      const write = (first: number, second: number) =>
        executor.write({ em: em() }, async (session) => {
          await session.run(append, [first]);
          attempts++;
          await until(() => attempts >= 2);
          await session.run(append, [second]);
        });
      await Promise.all([write(1, 2), write(2, 1)]);
      expect(attempts).toBeGreaterThan(2);
      expect(await ask(TEXTS)).toBe('a++,b++');
    }),
  );

  it(
    'is run again on request, a bounded number of times',
    withPostgres({}, async ({ executor, em, ask }) => {
      const fallback = new FcError('CONFLICT', 'Gave up.');
      const failing = (times: number) =>
        executor.write({ em: em() }, async (session) => {
          await session.em.insert(Note, { text: `${times} left` });
          if (times-- > 0) throw new RetryRequest(fallback);
        });
      await failing(2);
      await expect(failing(Infinity)).rejects.toBe(fallback);
      expect(await ask(TEXTS)).toBe('0 left');
    }),
  );
});

describe("inside the app's transaction", () => {
  it(
    'a request sees pending changes, and is undone with the transaction',
    withPostgres({ orm: { pool: { max: 1 } } }, async ({ executor, em, sql, ask }) => {
      await sql(`insert into note (text) values ('loaded')`);
      const transaction = em().transactional(async (outer) => {
        (await outer.findOneOrFail(Note, 1)).text = 'edited';
        outer.create(Note, { text: 'pending' });
        await executor.write({ em: outer }, (session) => session.em.insert(Note, { text: 'written' }));
        throw new Error(`saw ${await ask(TEXTS, [], { em: outer })}`);
      });
      await expect(transaction).rejects.toThrow('saw edited,pending,written');
      expect(await ask(TEXTS)).toBe('loaded');
    }),
  );

  it(
    'failed requests leave it usable and unchanged, even beside others',
    withPostgres({}, async ({ executor, em, ask }) => {
      await em().transactional(async (outer) => {
        outer.create(Note, { text: 'before' });
        const write = (text: string, divisor: number) =>
          executor.write({ em: outer }, async (session) => {
            await session.em.insert(Note, { text });
            await session.run({ text: 'select 1 / $1' }, [divisor]);
          });
        const read = () => ask('select 1 / 0', [], { em: outer });
        const outcomes = await Promise.allSettled([write('bad', 0), write('good', 1), read()]);
        expect(outcomes.map(({ status }) => status)).toEqual(['rejected', 'fulfilled', 'rejected']);
        outer.create(Note, { text: 'after' });
      });
      expect(await ask(TEXTS)).toBe('after,before,good');
    }),
  );

  it(
    'a cancelled request leaves it usable and unchanged',
    withPostgres({}, async ({ executor, em, sql, ask }) => {
      await em().transactional(async (outer) => {
        outer.create(Note, { text: 'kept' });
        const { cancellation, leave } = leavingClient();
        const write = executor.write({ em: outer, cancellation }, async (session) => {
          await session.em.insert(Note, { text: 'lost' });
          await session.em.execute('select pg_sleep(600)');
        });
        await untilBlocked(sql, 1);
        leave();
        await expect(write).rejects.toMatchObject({ code: 'TIMEOUT' });
      });
      expect(await ask(TEXTS)).toBe('kept');
    }),
  );

  it(
    'a hook may read in the middle of a flush',
    withPostgres({ orm: { pool: { max: 1 } } }, async ({ executor, em, orm, ask }) => {
      const seen: unknown[] = [];
      const afterCreate = async () => void seen.push(await ask(TEXTS, [], { em: orm.em }));
      orm.em.getEventManager().registerSubscriber({ afterCreate });
      await executor.write({ em: em() }, async (session) => session.em.create(Note, { text: 'new' }));
      expect(seen).toEqual(['new']);
    }),
  );
});
