import { describe, expect, it } from '@jest/globals';
import { DeferMode, p } from '@mikro-orm/core';
import { Controller, Post, Req } from '@nestjs/common';
import { FcService, Operation, rule, WriteListener } from 'fatcoach';
import { LINKED, mark, serve, table } from '../../access/define.js';
import { type Json, onlyOn } from '../../support/index.js';
import { ann, bob, entries, provider, serveTracker, states } from './tracker.js';

const MINE = { read: true, write: 'owner == $user' };

describe('a dry run', () => {
  const code = 'update Ticket @id == 1 { state: "done" } query Ticket | state == "done" | group { n: count() }';

  it('gives the answer of the whole write, and keeps nothing', async () => {
    const flags: boolean[] = [];
    const { app, fc } = await serveTracker({
      options: { dryRun: ({ user }: Json) => user === 'ann', operations: { finish: code } },
      ticket: { invariants: [{ condition: 'owner != ""', field: 'owner' }] },
      providers: ({ Ticket, Entry }) => [
        provider(WriteListener(Ticket), {
          afterWrite: ({ em, dryRun }: Json) => (flags.push(dryRun), em.create(Entry, { text: 'a' })),
        }),
        provider(Operation('go', { access: true }), {
          run: async (call: Json) => [call.dryRun, await call.fc.run(code)],
        }),
      ],
    });
    const result = [{ '@id': 1 }, { n: 2 }];
    const tried = async (body: object) => (await app.as(ann).post('dry-run', body)).body;
    expect(await tried({ code })).toEqual({ result });
    expect(await tried({ op: 'finish' })).toEqual({ result });
    expect(await tried({ op: 'go' })).toEqual({ result: [true, result] });
    expect(await tried({ code: 'create Ticket [{ owner: "" }, { owner: "a" }, { owner: "" }]' })).toMatchObject({
      issues: [{ path: '[0].owner' }, { path: '[2].owner' }],
    });
    expect(await fc.withContext(bob).dryRun({ op: 'go' })).toEqual([true, result]);
    await app.em().transactional(async () => expect(await fc.trusted.dryRun(code)).toEqual(result));
    expect([await states(app), await entries(app), flags]).toEqual([['open', 'done', 'open'], [], Array(5).fill(true)]);

    await app.run(code);
    expect(flags.at(-1)).toBe(false);
  });

  it('is for nobody by default, and takes one of code and op', async () => {
    const closed = await serveTracker();
    await closed.app.post('dry-run', { code }).expect(403);
    expect((await closed.app.get('schema')).body.result.dryRun).toBeUndefined();

    const { app } = await serveTracker({ options: { dryRun: true, onlyOperations: true } });
    expect((await app.get('schema')).body.result.dryRun).toBe(true);
    for (const [body, status] of [
      [{ code }, 403],
      [{ code, op: 'x' }, 400],
      [{ op: 1 }, 400],
      [{}, 400],
      [{ op: 'x' }, 404],
    ] as const)
      await app.post('dry-run', body).expect(status);
  });

  onlyOn(['postgresql', 'sqlite'], 'MySQL defers no constraint').it('meets deferred constraints', async () => {
    const Team = table('Team', {});
    const Player = table('Player', {
      team: () => p.manyToOne(Team).deferMode(DeferMode.INITIALLY_DEFERRED).deleteRule('no action'),
    });
    const app = await serve([mark(Team), mark(Player, { team: LINKED })], { options: { dryRun: true } });
    await app.run('create Team {} create Player { team: 1 }');
    const body = { code: 'delete Team @id == 1' };
    expect((await app.post('dry-run', body)).body).toEqual((await app.post('run', body).expect(409)).body);
    await app.post('dry-run', { code: 'delete Team @id == 1 delete Player @id == 1' }).expect(200);
  });
});

describe('a refusal', () => {
  const refusal = (more: object) => ({ entity: 'Ticket', phase: 'before', missing: [], ...more });

  it('names the rule, the phase and what the context lacked', async () => {
    const { app } = await serveTracker({
      options: {
        explain: true,
        instructionGuards: [{ canActivate: (context: Json) => context.instruction.entity !== 'Entry' }],
      },
      ticket: {
        access: {
          ...MINE,
          create: ({ user }: Json) => rule`owner == ${user}`,
          delete: false,
          change: '@old.state != "done"',
        },
      },
      properties: { code: { access: { read: () => false, update: 'state == $state' } } },
    });
    const cases: [object, string, object][] = [
      [{ user: 5 }, 'update Ticket @id == 1 {}', { action: 'update', rule: MINE.write, missing: ['user'] }],
      [bob, 'delete Step @id == 1', { action: 'update', rule: MINE.write }],
      [ann, 'update Ticket @id == 1 { owner: "bob" }', { action: 'update', rule: MINE.write, phase: 'after' }],
      [ann, 'update Ticket @id == 2 {}', { action: 'change', rule: '@old.state != "done"', phase: 'after' }],
      [
        ann,
        'update Ticket @id == 1 { code: 1 }',
        { action: 'update', property: 'code', rule: 'state == $state', missing: ['state'] },
      ],
      [
        ann,
        'create Ticket { owner: "bob" }',
        { action: 'create', rule: expect.stringContaining('owner =='), phase: 'after' },
      ],
      [ann, 'delete Ticket @id == 1', { action: 'delete', rule: false }],
      [ann, 'query Ticket { code }', { action: 'read', property: 'code', rule: false }],
      [ann, 'query Entry {}', { entity: 'Entry', action: 'read', by: 'guard' }],
      [ann, 'create Entry { text: "a" }', { entity: 'Entry', action: 'create', by: 'guard' }],
    ];
    for (const [context, code, expected] of cases)
      expect([code, ((await app.as(context).fails.run(code)) as Json).refusal]).toEqual([code, refusal(expected)]);
  });

  it('of a detail names the owner that is closed, and of a filter says so', async () => {
    const { app } = await serveTracker({ options: { explain: true }, ticket: { access: { read: true } } });
    expect(await app.fails.create('Step { @parent: 1, hours: 1 }')).toMatchObject({
      refusal: refusal({ action: 'update', rule: false }),
    });

    const Note = table(
      'Note',
      { tenant: p.integer() },
      { filters: { tenant: { cond: { tenant: 1 }, default: true } } },
    );
    const notes = await serve([mark(Note)], { options: { explain: true } });
    expect(await notes.fails.create('Note { tenant: 2 }')).toMatchObject({
      refusal: { entity: 'Note', by: 'filter', phase: 'after' },
    });
  });

  it('is always on the server, and in an answer only where explain allows its caller', async () => {
    const code = 'Ticket @id == 3 {}';
    @Controller()
    class Own {
      constructor(private readonly fc: FcService) {}
      @Post('fc/own') own(@Req() request: object) {
        return this.fc.as(request).update(code);
      }
      @Post('fc/other') other() {
        return this.fc.withContext({ dev: true }).update(code);
      }
    }
    const { app, fc } = await serveTracker({
      options: { explain: ({ dev }: Json) => dev === true },
      ticket: { access: MINE },
      controllers: [Own],
      providers: () => [provider(Operation('go', { access: true }), { run: (call: Json) => call.fc.update(code) })],
    });
    for (const [route, shown] of [
      ['update', true],
      ['op/go', true],
      ['own', true],
      ['other', false],
    ] as const) {
      const has = async (context: object) =>
        'refusal' in (await app.as(context).post(route, { code }).expect(403)).body;
      expect([route, await has({ dev: true }), await has(ann)]).toEqual([route, shown, false]);
    }
    await expect(fc.withContext({}).update(code)).rejects.toMatchObject({ cause: { refusal: { missing: ['user'] } } });
  });
});

it('withContext meets the rules for that context, and no instruction guard', async () => {
  const { app, fc } = await serveTracker({
    ticket: { access: { ...MINE, read: MINE.write } },
    options: { instructionGuards: [{ canActivate: () => false }] },
  });
  expect(await fc.withContext(bob).query('Ticket {}')).toEqual([{ '@id': 3 }]);
  await fc.withContext(bob).update('Ticket | true | { state: "done" }');
  expect(await states(app)).toEqual(['open', 'done', 'done']);
});
