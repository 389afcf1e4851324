import { describe, expect, it } from '@jest/globals';
import { TransactionPropagation } from '@mikro-orm/core';
import { Operation, WriteListener } from 'fatcoach';
import { until } from '../../support/activity.js';
import { databaseEngine, type Json, onlyOn } from '../../support/index.js';
import { entries, provider, serveTracker } from './tracker.js';

const DUPLICATE = "insert into label (id, name) values (1, 'again')";
const severalConnections = onlyOn(['postgresql', 'mysql', 'mariadb'], 'needs two transactions at once');

async function serving(run: (call: Json) => unknown) {
  const heard: string[] = [];
  const { app } = await serveTracker({
    options: { dryRun: true },
    configure: (nest) => nest.useLogger(false),
    providers: ({ Entry }) => [
      provider(WriteListener(Entry), {
        afterCommit: ({ changes }: Json) => heard.push(...changes.map(({ after }: Json) => after.text)),
      }),
      provider(Operation('go', { access: true }), { run }),
    ],
  });
  return { app, heard };
}

describe('a failed statement that the code catches', () => {
  it('never gets a 200 for a commit that did not happen', async () => {
    const { app, heard } = await serving(async ({ fc, em }) => {
      await fc.create('Entry { text: "paid" }');
      await em.execute(DUPLICATE).catch(() => undefined);
    });
    const { status } = await app.post('op/go', {});
    const expected = databaseEngine === 'postgresql' ? [500, [], []] : [200, ['paid'], ['paid']];
    expect([status, await entries(app), heard]).toEqual(expected);
  });

  it('does no harm under a savepoint', async () => {
    const { app, heard } = await serving(async ({ fc, em }) => {
      await fc.create('Entry { text: "paid" }');
      await em.transactional((inner: Json) => inner.execute(DUPLICATE)).catch(() => undefined);
    });
    await app.post('op/go', {}).expect(200);
    expect([await entries(app), heard]).toEqual([['paid'], ['paid']]);
  });

  severalConnections.it.each([
    ['directly', (em: Json, work: Json) => work(em)],
    ['under a savepoint', (em: Json, work: Json) => em.transactional(work)],
  ])('runs the request again, with its first input, if it is a deadlock met %s', async (_, run) => {
    let arrived = 0;
    const { app, heard } = await serving(async ({ fc, em, args }) => {
      const [own, other] = args.labels.splice(0);
      await fc.create('Entry { text: ?text }', { text: `first ${own}` });
      await em.execute("update label set name = 'x' where id = ?", [own]);
      arrived++;
      await until(() => arrived >= 2);
      const clash = (manager: Json) => manager.execute("update label set name = 'y' where id = ?", [other]);
      await run(em, clash).catch(() => undefined);
      await em.execute('insert into entry (text) values (?)', [`second ${own}`]);
    });
    const call = (...labels: number[]) => app.post('op/go', { args: { labels } }).expect(200);
    await Promise.all([call(1, 2), call(2, 1)]);
    expect((await entries(app)).sort()).toEqual(['first 1', 'first 2', 'second 1', 'second 2']);
    expect([arrived > 2, heard.sort()]).toEqual([true, ['first 1', 'first 2']]);
  });
});

describe("an error of the code's own trusted request", () => {
  it("is a 500 that names nothing, where the app's text is wrong", async () => {
    const { app } = await serving(({ trusted }) => trusted.query('Ticket { ownr }'));
    const { status, text } = await app.post('op/go', {});
    expect([status, /own/.test(text)]).toEqual([500, false]);
  });

  it('is the answer otherwise', async () => {
    const { app } = await serving(({ trusted }) => trusted.update('Ticket @id == 9 { owner: "x" }'));
    expect((await app.post('op/go', {})).body).toMatchObject({ errorCode: 'NOT_FOUND' });
  });
});

severalConnections.it("a dry run refuses a runner's write in a new transaction", async () => {
  const { app, heard } = await serving(({ fc, em }) =>
    em.transactional(() => fc.create('Entry { text: "kept" }'), { propagation: TransactionPropagation.REQUIRES_NEW }),
  );
  await app.post('dry-run', { op: 'go' }).expect(500);
  expect([await entries(app), heard]).toEqual([[], []]);
  await app.post('op/go', {}).expect(200);
  expect([await entries(app), heard]).toEqual([['kept'], ['kept']]);
});
