import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from '@jest/globals';
import { FcService, IdempotencyRecord, Operation, WriteListener } from 'fatcoach';
import { warnings } from '../../access/define.js';
import { type Json, onlyOn } from '../../support/index.js';
import { ann, entries, provider, serveTracker, type TrackerSetup } from './tracker.js';

/** `commits` gets the texts of the entries of each call. */
async function serveCommits(setup: TrackerSetup = {}, run?: (call: Json) => unknown) {
  const commits: string[][] = [];
  const afterCommit = async ({ changes }: Json) => {
    await sleep(5);
    commits.push(changes.map(({ after }: Json) => after.text));
  };
  const served = await serveTracker({
    ...setup,
    providers: (all) => [
      ...(setup.providers?.(all) ?? []),
      provider(WriteListener(all.Entry), { afterCommit }),
      ...(run ? [provider(Operation('go', { access: true }), { run })] : []),
    ],
  });
  return { ...served, commits };
}

const add = (text: string) => `Entry { text: "${text}" }`;

describe('afterCommit', () => {
  it('is awaited once for a script, and skips one that fails', async () => {
    const { app, commits } = await serveCommits();
    await app.fails.run(`create ${add('a')} delete Entry @id == 99`);
    await app.run(`create ${add('b')} create ${add('c')}`);
    expect(commits).toEqual([['b', 'c']]);
  });

  it("waits for the app's own transaction, and skips what a savepoint undid", async () => {
    const { app, fc, commits } = await serveCommits();
    const undone = (em: Json, text: string) =>
      expect(
        em.transactional(() => fc.trusted.create(add(text)).then(() => Promise.reject(new Error('undo')))),
      ).rejects.toThrow('undo');
    await undone(app.em(), 'a');
    await app.em().transactional(async (em) => {
      await fc.trusted.create(add('b'));
      await undone(em, 'c');
      await em.transactional(() => fc.trusted.create(add('d')));
      expect(commits).toEqual([]);
    });
    expect([commits, await entries(app)]).toEqual([
      [['b'], ['d']],
      ['b', 'd'],
    ]);
  });

  it('has all that an operation wrote and kept in one call', async () => {
    const { app, commits } = await serveCommits({}, async ({ fc, trusted, em }) => {
      await fc.create(add('a'));
      await fc.run(`create ${add('b')} delete Entry @id == 99`).catch(() => undefined);
      await em
        .transactional(() => fc.create(add('c')).then(() => Promise.reject(new Error('undo'))))
        .catch(() => undefined);
      await trusted.create(add('d'));
    });
    await app.op('go');
    expect([commits, await entries(app)]).toEqual([[['a', 'd']], ['a', 'd']]);
  });

  it('skips a dry run and a repeated key', async () => {
    const { app, commits } = await serveCommits({
      options: { dryRun: true, idempotency: true },
      unmarked: [IdempotencyRecord],
    } as Json);
    const keyed = app.withHeaders({ 'idempotency-key': 'k' });
    await keyed.post('dry-run', { code: `create ${add('a')}` }).expect(200);
    for (let round = 0; round < 2; round++) await keyed.run(`create ${add('a')}`);
    expect([commits, await entries(app)]).toEqual([[['a']], ['a']]);
  });

  onlyOn('postgresql', 'makes up the error of a deadlock').it('skips an attempt that was retried', async () => {
    let attempts = 0;
    const { app, commits } = await serveCommits({}, async ({ fc, em }) => {
      await fc.create(add(`try ${++attempts}`));
      if (attempts === 1) await em.execute(`do $$ begin raise exception using errcode = 'deadlock_detected'; end $$`);
    });
    await app.op('go');
    expect(commits).toEqual([['try 2']]);
  });

  it('that throws is logged, and neither the answer nor the next listener suffers', async () => {
    const logged = warnings();
    const failing = provider(WriteListener(), { afterCommit: () => Promise.reject(new Error('no mail')) }, 'Mailer');
    const { app, commits } = await serveCommits({ providers: () => [failing] });
    expect(await app.create(add('a'))).toEqual({ '@id': 1 });
    expect([commits, logged.join()]).toEqual([
      [['a']],
      expect.stringContaining('Mailer failed in afterCommit: Error: no mail'),
    ]);
  });

  it('can write in a transaction of its own, but not without end', async () => {
    const logged = warnings();
    const served: Json = await serveTracker({
      providers: () => [
        provider(WriteListener('Ticket'), {
          afterCommit: ({ context }: Json) => served.app.nest.get(FcService).trusted.create(add(context.user ?? 'job')),
        }),
        provider(WriteListener('Label'), { afterCommit: () => served.fc.trusted.create('Label { name: "again" }') }),
      ],
    });
    const { app, fc } = served;
    await app.as(ann).update('Ticket @id == 1 { code: 1 }');
    await app.em().transactional(() => fc.trusted.update('Ticket @id == 1 { code: 2 }'));
    expect(await entries(app)).toEqual(['ann', 'job']);

    await app.create('Label { name: "first" }');
    expect(await app.query('Label | name == "again" | group { n: count() }')).toEqual({ n: 9 });
    expect(logged.join()).toContain('10 times in a row');
  });
});
