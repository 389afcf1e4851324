import { describe, expect, it } from '@jest/globals';
import { p } from '@mikro-orm/core';
import { ConflictException } from '@nestjs/common';
import { WriteListener } from 'fatcoach';
import { mark, serve, table, warnings } from '../../access/define.js';
import type { Json } from '../../support/index.js';
import { listening, recorder } from './listening.js';
import { ann, entries, provider, states, values } from './tracker.js';

describe('beforeWrite', () => {
  const each = (act: (change: Json, event: Json) => unknown) => () => ({
    beforeWrite: (event: Json) => event.changes.forEach((change: Json) => act(change, event)),
  });

  it('fills a required field past its rule, and the rules on the new row see it', async () => {
    const logged = warnings();
    const { app } = await listening(
      each((change, { context }) => change.entity === 'Ticket' && change.set({ owner: context.user })),
      {
        ticket: { access: { read: true, write: 'owner != "eve"' }, writable: ['state'] },
      },
    );
    expect(await app.as(ann).create('Ticket {} returning { owner }')).toEqual({ '@id': 4, owner: 'ann' });
    expect(await app.as({ user: 'eve' }).fails.create('Ticket {}')).toMatchObject({ errorCode: 'FORBIDDEN' });
    expect(await app.as({ user: 'eve' }).fails.update('Ticket @id == 1 { state: "x" }')).toMatchObject({
      errorCode: 'FORBIDDEN',
    });
    expect(logged.join()).not.toContain('Ticket.owner: it is required');
    expect(await app.fails.create('Ticket {}')).toMatchObject({ errorCode: 'INVALID_VALUE' });
  });

  it('sets references, keys and dates, which later listeners see', async () => {
    const Desk = table('Desk', {});
    const Badge = table(
      'Badge',
      { code: p.string().primary(), at: p.datetime(), desk: () => p.manyToOne(Desk) },
      { keyed: true },
    );
    const { heard, methods } = recorder();
    const setting = provider(
      WriteListener(Badge),
      each((change) => change.set({ code: 'b1', at: new Date(0), desk: 1 }))(),
    );
    const app = await serve([mark(Desk), mark(Badge)], {
      providers: [setting, provider(WriteListener(Badge), methods)],
      seed: 'insert into desk (id) values (1)',
    });
    expect(await app.create('Badge {}')).toEqual({ '@id': 'b1' });
    expect(heard.beforeWrite![0]![0].after).toEqual({ code: 'b1', at: '1970-01-01T00:00:00.000Z', desk: 1 });
    expect(await values(app, 'select desk_id from badge')).toEqual([1]);
  });

  it('gathers refusals into one answer, and comes after rules and checks', async () => {
    let calls = 0;
    const { app } = await listening(
      each((change) => (calls++, change.after.hours > 8 && change.refuse('hours', 'is too long'))),
      {
        ticket: { access: { read: true, create: true } },
      },
    );
    await app.fails.update('Ticket @id == 1 { code: 1 }');
    await app.fails.create('Ticket { owner: 5 }');
    expect(calls).toBe(0);
    expect(
      (await app.fails.create('Ticket { owner: "a", steps: [{ hours: 9 }, { hours: 1 }, { hours: 9 }] }')).issues,
    ).toEqual([
      { path: 'steps[0].hours', message: 'is too long' },
      { path: 'steps[2].hours', message: 'is too long' },
    ]);
    expect(await states(app)).toHaveLength(3);
  });

  it.each([
    [{ cod: 1 }, /Ticket.cod.*Did you mean "code"/],
    [{ code: 'one' }, /Ticket.code: it must be/],
    [{ owner: null }, /must not be null/],
    [{ id: 9 }, /part of the key/],
    [{ version: 9 }, /set by the database/],
    [{ labels: [1] }, /no field or reference/],
  ])('cannot set %j', async (given, message) => {
    const { fc } = await listening(each((change) => change.set(given)));
    await expect(fc.trusted.update('Ticket @id == 1 { state: "x" }')).rejects.toThrow(message);
  });

  it('cannot be made up for afterwards', async () => {
    const { fc } = await listening(() => ({ afterWrite: ({ changes }: Json) => changes[0].set({ code: 1 }) }));
    await expect(fc.trusted.update('Ticket @id == 1 { state: "x" }')).rejects.toThrow(/only while beforeWrite runs/);
  });
});

describe('afterWrite', () => {
  it('writes in the same transaction, and undoes it by throwing', async () => {
    const { app } = await listening(({ Entry }) => ({
      async afterWrite({ changes: [{ after }], em, trusted, context }: Json) {
        em.create(Entry, { text: `${context.user} ${after.state}` });
        await trusted.create('Entry { text: "more" }');
        if (after.state === 'bad') throw new ConflictException('No.');
      },
    }));
    expect(await app.as(ann).update('Ticket @id == 1 { state: "good" } returning { n: count(Entry) }')).toEqual({
      '@id': 1,
      n: 2,
    });
    expect(await app.fails.update('Ticket @id == 1 { state: "bad" }')).toMatchObject({
      statusCode: 409,
      message: 'No.',
    });
    expect([await entries(app), (await states(app))[0]]).toEqual([['ann good', 'more'], 'good']);
  });

  it("has its own writes heard as the caller's, and meets rules only through fc", async () => {
    const heard: Json[] = [];
    const { app } = await listening(
      () => ({
        afterWrite({ changes: [{ id, after }], context, ...runners }: Json) {
          heard.push([id, context.user]);
          return id === 1 && runners[after.state].update('Ticket @id == 3 { code: 1 }');
        },
      }),
      { ticket: { access: { read: true, update: 'owner == $user' } } },
    );
    const refused = await app.as(ann).fails.update('Ticket @id == 1 { state: "fc" }');
    expect([refused.errorCode, refused.location]).toEqual(['FORBIDDEN', undefined]);
    await app.as(ann).update('Ticket @id == 1 { state: "trusted" }');
    expect(heard).toEqual([
      [1, 'ann'],
      [1, 'ann'],
      [3, 'ann'],
    ]);
  });

  it('is stopped where it sets itself off without end', async () => {
    const { app } = await listening(() => ({
      afterWrite: ({ trusted }: Json) => trusted.update('Step @id == 1 { hours: hours + 1 }'),
    }));
    expect(await app.fails.update('Step @id == 1 { hours: 0 }')).toMatchObject({ errorCode: 'LIMIT_EXCEEDED' });
    expect(await values(app, 'select hours from step where id = 1')).toEqual([2]);
  });
});
