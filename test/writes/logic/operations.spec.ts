import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from '@jest/globals';
import { p } from '@mikro-orm/core';
import { FcError, IdempotencyRecord, Operation, type OperationOptions } from 'fatcoach';
import { z } from 'zod';
import { LINKED, mark, markDetail, OWNED, serve, table } from '../../access/define.js';
import { type Json, onlyOn } from '../../support/index.js';
import { ann, bob, entries, provider, serveTracker, states, type TrackerSetup, values } from './tracker.js';

const FORBIDDEN = { errorCode: 'FORBIDDEN' };

/** Serves `run` as the operation `go`. It gets the entities too. */
function serving(
  run: (call: Json, entities: Json) => unknown,
  options: OperationOptions = {},
  setup: TrackerSetup = {},
) {
  return serveTracker({
    ...setup,
    providers: (all) => [
      provider(Operation('go', { access: true, ...options }), { run: (call: Json) => run(call, all) }),
    ],
  });
}

describe('an operation in code', () => {
  const close = async ({ args, fc, em }: Json, { Entry }: Json) => {
    em.create(Entry, { text: 'closing' });
    return fc.update('Ticket @id == ?id { state: "done" }', args);
  };

  it("is one transaction, in which fc meets the caller's rules", async () => {
    const { app } = await serving(
      close,
      {},
      { ticket: { access: { read: true, update: 'owner == $user' } }, options: { onlyOperations: true } },
    );
    const refused = await app.as(bob).fails.op('go', { id: 1 });
    expect(refused).toEqual({
      statusCode: 403,
      error: 'Forbidden',
      errorCode: 'FORBIDDEN',
      message: 'You may not update this Ticket.',
    });
    expect(await entries(app)).toEqual([]);
    expect(await app.as(ann).op('go', { id: 1 })).toEqual({ '@id': 1 });
    expect([await entries(app), await states(app)]).toEqual([['closing'], ['done', 'done', 'open']]);
  });

  it.each([[undefined], [false], [() => 'yes'], [async ({ user }: Json) => user === 'bob']])(
    'is closed under the access %p, but not to the app',
    async (access) => {
      const { app, fc } = await serving(() => 1, { access: access as Json, input: z.object({ id: z.number() }) });
      expect(await app.as(ann).fails.op('go')).toMatchObject(FORBIDDEN);
      expect((await app.as(ann).get('schema')).body.result.operations).toEqual([]);
      await expect(fc.withContext(ann).op('go', { id: 1 })).rejects.toMatchObject(FORBIDDEN);
      expect(await fc.trusted.op('go', { id: 1 })).toBe(1);
    },
  );

  it('gets what its input makes of the arguments, and gives what its output makes of the result', async () => {
    const input = z.object({ items: z.array(z.object({ n: z.number().positive() })), times: z.number().default(2) });
    const output = z.object({ total: z.number() });
    const { app } = await serving(({ args }) => ({ total: args.items.length * args.times, secret: 1 }), {
      input,
      output,
      description: 'Adds up.',
    });
    expect(await app.op('go', { items: [{ n: 1 }] })).toEqual({ total: 2 });
    expect(await app.fails.op('go', { items: [{ n: 1 }, { n: 0 }], times: 'x' })).toMatchObject({
      errorCode: 'INVALID_VALUE',
      issues: [{ path: 'items[1].n' }, { path: 'times' }],
    });
    expect((await app.get('schema')).body.result).toMatchObject({
      operations: ['go'],
      signatures: {
        go: {
          description: 'Adds up.',
          args: { required: ['items'] },
          result: { properties: { total: { type: 'number' } } },
        },
      },
    });
  });

  it('keeps nothing where its result is wrong or too large', async () => {
    const run = async ({ args, trusted }: Json) => (await trusted.create('Entry { text: "a" }'), args.result);
    const { app, fc } = await serving(run, { output: z.string() }, { options: { limits: { resultBytes: 100 } } });
    await expect(fc.trusted.op('go', { result: 1 })).rejects.toThrow(/does not fit its "output" schema/);
    expect(await app.fails.op('go', { result: 'x'.repeat(200) })).toMatchObject({ errorCode: 'LIMIT_EXCEEDED' });
    expect(await entries(app)).toEqual([]);
  });

  it('gives dates, bigints and nothing as JSON, and may refuse with a code', async () => {
    const results = [{ at: new Date(0), n: 2n ** 60n }, undefined];
    const { app } = await serving(({ args }) =>
      args.index in results ? results[args.index] : Promise.reject(new FcError('CONFLICT', 'Sold out.')),
    );
    expect(await app.op('go', { index: 0 })).toEqual({ at: '1970-01-01T00:00:00.000Z', n: '1152921504606846976' });
    expect(await app.op('go', { index: 1 })).toBeNull();
    expect(await app.fails.op('go', { index: 2 })).toMatchObject({
      statusCode: 409,
      errorCode: 'CONFLICT',
      message: 'Sold out.',
    });
  });

  it('has one count of writes and one idempotency key', async () => {
    const run = ({ args, trusted }: Json) =>
      Promise.all(args.texts.map((text: string) => trusted.create('Entry { text: ?text }', { text })));
    const { app } = await serving(run, {}, {
      options: { idempotency: true, limits: { writes: 2 } },
      unmarked: [IdempotencyRecord],
    } as Json);
    expect(await app.fails.op('go', { texts: ['a', 'b', 'c'] })).toMatchObject({ errorCode: 'LIMIT_EXCEEDED' });
    const send = () => app.withHeaders({ 'idempotency-key': 'k' }).op('go', { texts: ['d', 'e'] });
    expect(await send()).toEqual(await send());
    expect((await entries(app)).sort()).toEqual(['d', 'e']);
  });

  it('has one time limit, after which its code can change nothing', async () => {
    let ended: Promise<unknown> = Promise.resolve();
    const slow = async ({ trusted, em }: Json) =>
      em.transactional(async () => {
        for (;;) {
          await trusted.create('Entry { text: "a" }');
          await sleep(400);
        }
      });
    const { app } = await serving((call) => (ended = slow(call)), {}, { options: { limits: { timeoutMs: 450 } } });
    expect(await app.fails.op('go')).toMatchObject({ errorCode: 'TIMEOUT' });
    await expect(ended).rejects.toThrow();
    await app.create('Entry { text: "later" }');
    expect(await entries(app)).toEqual(['later']);
  });

  it('waits for a request that it forgot to await', async () => {
    const { app } = await serving(({ trusted }) => void trusted.create('Ticket { owner: "a", steps: [{ hours: 5 }] }'));
    await app.op('go');
    expect(await values(app, 'select hours from step where ticket_id = 4')).toEqual([5]);
  });

  onlyOn(['postgresql', 'mysql', 'mariadb'], 'needs two connections').it(
    'runs again after a deadlock, even one that it caught',
    async () => {
      let [runs, arrived] = [0, 0];
      const { promise: together, resolve } = Promise.withResolvers<void>();
      const { app } = await serving(async ({ args: { ids }, trusted }) => {
        runs++;
        await trusted.update('Ticket @id == ?id { code: coalesce(code, 0) + 1 }', { id: ids[0] });
        if (++arrived === 2) resolve();
        await together;
        await trusted
          .update('Ticket @id == ?id { code: coalesce(code, 0) + 1 }', { id: ids[1] })
          .catch(() => undefined);
        await trusted.create('Entry { text: "done" }').catch(() => undefined);
      });
      await Promise.all([app.op('go', { ids: [1, 2] }), app.op('go', { ids: [2, 1] })]);
      expect(runs).toBeGreaterThan(2);
      expect([await values(app, 'select code from ticket where id < 3'), await entries(app)]).toEqual([
        [2, 2],
        ['done', 'done'],
      ]);
    },
  );

  it('never oversells to sixteen checkouts at once', async () => {
    const Ware = table('Ware', { stock: p.integer() });
    const Sale: Json = table('Sale', { lines: () => p.oneToMany(Line).mappedBy('sale') });
    const Line: Json = table('Line', { sale: () => p.manyToOne(Sale), ware: () => p.manyToOne(Ware) });
    const run = async ({ args: { wares }, trusted }: Json) => {
      const sale = await trusted.create('Sale { lines: ?lines }', { lines: wares.map((ware: number) => ({ ware })) });
      for (const ware of wares) await trusted.update('Ware @id == ?ware { stock: stock - 1 }', { ware });
      return sale;
    };
    const app = await serve(
      [
        mark(Ware, {}, { invariants: [{ condition: 'stock >= 0', message: 'is sold out' }] }),
        mark(Sale, { lines: OWNED }),
        markDetail(Line, { ware: LINKED }),
      ],
      {
        providers: [provider(Operation('checkout', { access: true }), { run })],
        seed: 'insert into ware (stock) values (5), (9)',
        options: { limits: { timeoutMs: 50_000 } },
      },
    );
    const answers = await Promise.all(
      Array.from({ length: 16 }, () => app.post('op/checkout', { args: { wares: [1, 2] } })),
    );
    expect(answers.map(({ body }) => body.errorCode ?? 'sold').sort()).toEqual([
      ...Array(11).fill('INVALID_VALUE'),
      ...Array(5).fill('sold'),
    ]);
    expect([await values(app, 'select stock from ware order by id'), await values(app, 'select id from line')]).toEqual(
      [[0, 4], Array(10).fill(expect.anything())],
    );
  });
});

describe('a read-only operation', () => {
  it.each<[string, (call: Json, entities: Json) => unknown]>([
    ['a runner', ({ trusted }) => trusted.create('Entry { text: "a" }')],
    ['a new entity', ({ em }, { Entry }) => void em.create(Entry, { text: 'a' })],
    ['SQL', ({ em }) => em.execute("insert into entry (text) values ('a')")],
  ])('cannot write through %s', async (_, run) => {
    const { app, fc } = await serving(run, { readOnly: true });
    await expect(fc.trusted.op('go')).rejects.toThrow(/read-only operation cannot write/);
    await app.em().transactional(() => expect(fc.trusted.op('go')).rejects.toThrow(/cannot write/));
    await app.create('Entry { text: "b" }');
    expect(await entries(app)).toEqual(['b']);
  });

  onlyOn(['postgresql', 'mysql', 'mariadb'], 'needs two connections').it('reads one snapshot', async () => {
    const { app }: Json = await serving(
      async ({ fc }) => {
        const first = await fc.query('Entry {}');
        await app.create('Entry { text: "meanwhile" }');
        return [first, await fc.query('Entry {}')];
      },
      { readOnly: true },
    );
    expect(await app.op('go')).toEqual([[], []]);
  });
});

describe('an operation in text', () => {
  const operations = {
    mine: {
      code: 'query Ticket | owner == $user and state == ?state | limit $most { state }',
      description: 'My tickets.',
    },
    open: 'create Ticket { owner: $user, labels: $labels } returning { owner, labels }',
    staff: { code: 'query Ticket { code }', access: ({ staff }: Json) => staff === true },
  };

  it('reads the context, which no argument can stand in for', async () => {
    const { app } = await serveTracker({ options: { operations, explain: true } });
    expect(await app.as({ ...bob, most: 5 }).op('mine', { state: 'open', user: 'ann', $user: 'ann' })).toEqual([
      [{ '@id': 3, state: 'open' }],
    ]);
    expect(await app.as({ ...bob, labels: [2] }).op('open')).toEqual([{ '@id': 4, owner: 'bob', labels: [2] }]);
    for (const user of [undefined, null, 5, ['ann']]) {
      expect(await app.as({ user, most: 5 }).fails.op('mine', { state: 'open' })).toMatchObject({
        ...FORBIDDEN,
        refusal: { operation: 'mine', missing: ['user'] },
      });
      expect(await app.as({ user, labels: [] }).fails.op('open')).toMatchObject(FORBIDDEN);
    }
    expect(await app.as(ann).fails.query('Ticket | owner == $user | {}')).toMatchObject({ errorCode: 'SYNTAX_ERROR' });
  });

  it('is listed, with its types, only for those who may call it and see them', async () => {
    const { app } = await serveTracker({
      options: { operations },
      properties: { code: { access: { read: ({ boss }: Json) => boss === true } } },
    });
    const schema = async (context: object) => (await app.as(context).get('schema')).body.result;
    expect(await app.fails.op('staff')).toMatchObject(FORBIDDEN);
    const { operations: names, signatures } = await schema({});
    expect([names, Object.keys(signatures.mine.args.properties)]).toEqual([['mine', 'open'], ['state']]);
    expect(signatures.mine).toMatchObject({ description: 'My tickets.', readOnly: true, result: { type: 'array' } });
    expect((await schema({ staff: true })).signatures.staff).toEqual({ readOnly: true, result: { type: 'array' } });
    expect(JSON.stringify((await schema({ staff: true, boss: true })).signatures.staff.result)).toContain('"code"');
  });

  it('that is closed cannot be sent as its text instead', async () => {
    const code = 'query Ticket { code }';
    const { app } = await serveTracker({
      options: { onlyOperations: true, operations: { 'text-1': { code, access: false } } },
    });
    expect(await app.fails.run(code)).toMatchObject(FORBIDDEN);
  });
});
