import { describe, expect, it } from '@jest/globals';
import { IsolationLevel, p } from '@mikro-orm/core';
import { FcService } from 'fatcoach';
import { LINKED, mark, markDetail, markPart, OWNED, serve, table } from '../../access/define.js';
import { type Json, onlyOn } from '../../support/index.js';
import { serveTracker, statementsOf, values } from './tracker.js';

const NEEDS_STEP = { condition: 'some(steps)', message: 'needs a step', field: 'steps' };
const statuses = (answers: Json[]) => answers.map(({ status }) => status).sort();

describe('an invariant within an island', () => {
  it('holds whichever part is written, and whoever writes', async () => {
    const { app, fc } = await serveTracker({ ticket: { invariants: [NEEDS_STEP] } });
    for (const code of [
      'create Ticket { owner: "x" }',
      'upsert Ticket by @id { owner: "x" }',
      'update Ticket @id == 1 { steps: [] }',
      'delete Step @id == 1',
      'delete Step | ticket == 3 |',
      'update Step @id == 1 { @parent: 2 }',
    ])
      expect([code, await app.fails.run(code)]).toMatchObject([
        code,
        { errorCode: 'INVALID_VALUE', issues: [{ path: 'steps', message: 'needs a step' }] },
      ]);
    await expect(fc.trusted.delete('Step @id == 1')).rejects.toMatchObject({ errorCode: 'INVALID_VALUE' });
    expect(await values(app, 'select ticket_id from step order by id')).toEqual([1, 2, 3, 3]);

    await app.run('update Ticket @id == 1 { steps: [{ hours: 7 }] } delete Step @id == 3 delete Ticket @id == 2');
    expect(await values(app, 'select hours from step order by id')).toEqual([4, 7]);
  });

  it('gives an issue for each row and invariant, in one select for each entity', async () => {
    const { app } = await serveTracker({
      ticket: { invariants: [NEEDS_STEP, { condition: 'owner != state' }] },
      step: { invariants: [{ condition: 'hours <= 8', message: 'is too long', field: 'hours' }] },
    });
    const good = { owner: 'a', steps: [{ hours: 1 }] };
    expect(
      (
        await app.fails.create('Ticket ?rows', {
          rows: [good, { owner: 'open' }, { owner: 'a', steps: [{ hours: 1 }, { hours: 9 }] }],
        })
      ).issues,
    ).toEqual([
      { path: '[1].steps', message: 'needs a step' },
      { path: '[1]', message: 'is not valid' },
      { path: '[2].steps[1].hours', message: 'is too long' },
    ]);
    app.takeSql();
    await app.create('Ticket ?rows', { rows: Array(1_000).fill(good) });
    expect(statementsOf(app).filter((sql) => /^select case/.test(sql))).toHaveLength(2);
  });

  it('comes after the rules, and sees what the caller cannot', async () => {
    const { app } = await serveTracker({
      ticket: { access: { read: true, update: 'owner == "ann"' }, invariants: [{ condition: 'sum(steps.hours) < 6' }] },
      step: { access: { read: 'hours > 2' } },
    });
    expect(await app.fails.update('Ticket @id == 1 { owner: "x", steps: @add { hours: 9 } }')).toMatchObject({
      errorCode: 'FORBIDDEN',
    });
    expect(await app.fails.create('Step { @parent: 1, hours: 4 }')).toMatchObject({ errorCode: 'INVALID_VALUE' });
  });

  it('is set off by links from either side, and not by other islands or the app', async () => {
    const { app, Ticket } = await serveTracker({
      ticket: { invariants: [{ condition: 'none(labels, name == "blue")' }] },
    });
    for (const code of ['Ticket @id == 2 { labels: @add 2 }', 'Label @id == 2 { tickets: @add 2 }'])
      expect(await app.fails.update(code)).toMatchObject({ errorCode: 'INVALID_VALUE' });
    await app.update('Label @id == 1 { name: "blue" }');
    await app.em().nativeUpdate(Ticket, 1, { code: 1 });
    expect(await app.fails.update('Ticket @id == 1 { code: 2 }')).toMatchObject({ errorCode: 'INVALID_VALUE' });
  });

  it('does not count a detail that has just been deleted softly', async () => {
    const Cart: Json = table('Cart', { items: () => p.oneToMany(Item).mappedBy('cart') });
    const Item: Json = table(
      'Item',
      { gone: p.boolean().default(false), cart: () => p.manyToOne(Cart) },
      { filters: { live: { cond: { gone: false }, default: true } } },
    );
    const app = await serve(
      [mark(Cart, { items: OWNED }, { invariants: [{ condition: 'some(items)' }] }), markDetail(Item)],
      {
        options: { filtersMayLeave: ['live'] },
      },
    );
    await app.run('create Cart { items: [{}, {}] } update Item @id == 1 { gone: true }');
    expect(await app.fails.update('Item @id == 2 { gone: true }')).toMatchObject({ errorCode: 'INVALID_VALUE' });
  });

  it('of a base class holds for its subclasses, and not the other way round', async () => {
    const Shape = table('Shape', { width: p.integer() }, { inheritance: 'tpt' });
    const Box = table('Box', { depth: p.integer() }, { extends: Shape });
    const app = await serve([
      mark(Shape, {}, { invariants: [{ condition: 'width > 0', field: 'width' }] }),
      markPart(
        Box,
        {},
        { invariants: [{ condition: 'depth >= width and depth >= coalesce(@old.depth, 0)', field: 'depth' }] },
      ),
    ]);
    await app.run('create Shape { width: 1 } create Box { width: 1, depth: 2 } update Shape @id == 1 { width: 5 }');
    expect((await app.fails.create('Box { width: 0, depth: -1 }')).issues).toMatchObject([
      { path: 'width' },
      { path: 'depth' },
    ]);
    expect((await app.fails.update('Shape | true | { width: 3 }')).issues).toMatchObject([{ path: 'depth' }]);
    expect((await app.fails.update('Box @id == 2 { depth: 1 }')).issues).toMatchObject([{ path: 'depth' }]);
  });

  it('holds in a race', async () => {
    const { app } = await serveTracker({ ticket: { invariants: [NEEDS_STEP, { condition: 'count(steps) <= 3' }] } });
    expect(statuses(await Promise.all([3, 4].map((id) => app.post('delete', { code: `Step @id == ${id}` }))))).toEqual([
      200, 400,
    ]);
    const adding = Array.from({ length: 6 }, () => app.post('create', { code: 'Step { @parent: 1, hours: 1 }' }));
    expect(statuses(await Promise.all(adding))).toEqual([200, 200, 400, 400, 400, 400]);
  });
});

describe('an invariant with a lock', () => {
  const FREE = {
    condition: 'none(Stay, room == ^.room and night == ^.night and @id != ^.@id)',
    field: 'night',
    lock: 'room',
  };

  function serveStays(invariants: Json[], room: Json = LINKED) {
    const Room = table('Room', {});
    const Stay = table('Stay', { night: p.integer(), room: () => p.manyToOne(Room) });
    return serve([mark(Room), mark(Stay, { room }, { invariants })], { seed: 'insert into room (id) values (1), (2)' });
  }

  it('sees the other rows of its own statement', async () => {
    const app = await serveStays([FREE]);
    const { issues } = await app.fails.create(
      'Stay [{ room: 1, night: 1 }, { room: 2, night: 1 }, { room: 1, night: 1 }]',
    );
    expect(issues).toMatchObject([{ path: '[0].night' }, { path: '[2].night' }]);
  });

  it.each([
    ['given', LINKED, 'room: 1,'],
    ['derived', { ...LINKED, derive: { from: () => 1 } }, ''],
  ])('lets one of many creates through, where the reference is %s', async (_, room, data) => {
    const app = await serveStays([FREE], room);
    const racing = Array.from({ length: 8 }, () => app.post('create', { code: `Stay { ${data} night: 1 }` }));
    expect(statuses(await Promise.all(racing))).toEqual([200, ...Array(7).fill(400)]);
    expect(await values(app, 'select night from stay')).toEqual([1]);
  });

  it('makes updates take turns, also those that leave the locked row', async () => {
    const keepsOne = { condition: '@old.room == null or some(Stay, room == ^.@old.room)', lock: 'room' };
    const app = await serveStays([FREE, keepsOne]);
    await app.create('Stay ?rows', { rows: [1, 2, 3, 4].map((night) => ({ room: 1, night })) });
    const race = async (patch: string) =>
      statuses(
        await Promise.all([1, 2, 3, 4].map((id) => app.post('update', { code: `Stay @id == ${id} { ${patch} }` }))),
      );
    expect(await race('night: 9')).toEqual([200, 400, 400, 400]);
    expect(await race('room: 2')).toEqual([200, 200, 200, 400]);
  });

  onlyOn(['postgresql', 'mysql', 'mariadb'], 'needs two connections').it(
    "holds in an app's transaction whose snapshot is older",
    async () => {
      const app = await serveStays([FREE]);
      const { trusted } = app.nest.get(FcService);
      const late = app.em().transactional(
        async (em) => {
          await em.execute('select * from stay');
          await app.create('Stay { room: 1, night: 1 }');
          await trusted.create('Stay { room: 1, night: 1 }');
        },
        { isolationLevel: IsolationLevel.REPEATABLE_READ },
      );
      await expect(late).rejects.toMatchObject({ errorCode: expect.stringMatching(/CONFLICT|INVALID_VALUE/) });
      expect(await values(app, 'select night from stay')).toEqual([1]);
    },
  );
});
