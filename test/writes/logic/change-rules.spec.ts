import { describe, expect, it } from '@jest/globals';
import { p, Type } from '@mikro-orm/core';
import { rule } from 'fatcoach';
import { LINKED, mark, markDetail, markPart, OWNED, serve, table } from '../../access/define.js';
import type { Json } from '../../support/index.js';
import { ann, bob, serveTracker, statementsOf, states, values } from './tracker.js';

const OPEN = { read: true, write: true };

describe('a change rule', () => {
  const change = '@old.state == "open" and state in ["open", "dropped"]';

  it('allows a step and not its reverse, in every kind of update', async () => {
    const { app, fc } = await serveTracker({ ticket: { access: { ...OPEN, change } } });
    for (const code of [
      'update Ticket @id == 2 { state: "open" }',
      'update Ticket | true | { state: "dropped" }',
      'upsert Ticket by @id { @id: 1, state: "done" }',
      'update Step @id == 2 { hours: 9 }',
      'create Step { @parent: 2, hours: 9 }',
      'delete Step @id == 2',
      'update Step @id == 2 { @parent: 1 }',
      'update Step @id == 1 { @parent: 2 }',
      'update Label @id == 2 { tickets: @add 2 }',
    ])
      expect([code, (await app.fails.run(code)).errorCode]).toEqual([code, 'FORBIDDEN']);
    expect(await states(app)).toEqual(['open', 'done', 'open']);

    await app.run('update Step @id == 1 { hours: 9 } update Ticket @id == 1 { state: "dropped" }');
    await app.run('create Ticket { owner: "x", state: "done" } delete Ticket @id == 2');
    await fc.trusted.update('Ticket @id == 1 { state: "open" }');
    expect(await states(app)).toEqual(['open', 'open', 'done']);
  });

  it('takes each statement of a script by itself', async () => {
    const { app } = await serveTracker({
      ticket: { access: { ...OPEN, change: 'coalesce(code, 0) == coalesce(@old.code, 0) + 1' } },
    });
    await app.run('update Ticket @id == 1 { code: 1 } update Ticket @id == 1 { code: code + 1 }');
    expect(await app.fails.update('Ticket @id == 1 { code: 4 }')).toMatchObject({ errorCode: 'FORBIDDEN' });
    expect(await values(app, 'select code from ticket where id = 1')).toEqual([2]);
  });

  it('may be a function, and stand on a detail', async () => {
    const { app } = await serveTracker({
      ticket: {
        access: {
          ...OPEN,
          change: ({ user }: Json) => user !== undefined && rule`not changed(owner) or @old.owner == ${user}`,
        },
      },
      step: { access: { change: 'hours >= @old.hours and not changed(@parent)' } },
    });
    expect(await app.fails.update('Ticket @id == 1 {}')).toMatchObject({ errorCode: 'FORBIDDEN' });
    expect(await app.as(bob).fails.update('Ticket @id == 1 { owner: "bob" }')).toMatchObject({
      errorCode: 'FORBIDDEN',
    });
    await app.as(ann).update('Ticket @id == 1 { owner: "bob" }');
    expect(await app.as(ann).fails.update('Step @id == 1 { @parent: 3 }')).toMatchObject({ errorCode: 'FORBIDDEN' });
    expect(
      await app.as(ann).fails.update('Ticket @id == 3 { steps: @set [{ @id: 3, hours: 2 }, { @id: 4, hours: 2 }] }'),
    ).toMatchObject({
      issues: [{ path: 'steps.@set[1]' }],
    });
    expect(await values(app, 'select hours from step order by id')).toEqual([2, 3, 1, 4]);
  });

  it('follows an old reference over the rows of today', async () => {
    const Stage: Json = table('Stage', { name: p.string(), next: () => p.manyToMany(Stage) });
    const Card = table('Card', { stage: () => p.manyToOne(Stage).nullable() });
    const change =
      'stage in @old.stage.next or @old.stage.name == "any" or (@old.stage == null and count(@old.stage.next) == 0)';
    const app = await serve([
      mark(Stage, { next: LINKED }),
      mark(Card, { stage: LINKED }, { access: { ...OPEN, change } }),
    ]);
    await app.run(`create Stage [{ name: "a" }, { name: "b" }, { name: "any" }]
      update Stage @id == 1 { next: [2] } create Card [{ stage: 1 }, { stage: 3 }, {}]`);
    expect(await app.fails.update('Card @id == 1 { stage: 3 }')).toMatchObject({ errorCode: 'FORBIDDEN' });
    await app.update('Card | true | { stage: 2 }');
    expect(await app.fails.update('Card @id == 1 { stage: 1 }')).toMatchObject({ errorCode: 'FORBIDDEN' });
    expect(await values(app, 'select stage_id from card')).toEqual([2, 2, 2]);
  });

  it('holds for each class of a hierarchy, with those of its bases', async () => {
    const Pet = table(
      'Pet',
      { kind: p.string(), age: p.integer() },
      { discriminatorColumn: 'kind', discriminatorValue: 'pet' },
    );
    const Dog = table('Dog', { tricks: p.integer().nullable() }, { extends: Pet, discriminatorValue: 'dog' });
    const app = await serve([
      mark(Pet, {}, { access: { ...OPEN, change: 'age >= @old.age' } }),
      markPart(Dog, {}, { access: { change: 'not changed(tricks) or changed(age)' } }),
    ]);
    await app.run('create Pet { age: 1 } create Dog { age: 1, tricks: 1 } update Pet | true | { age: 2 }');
    for (const code of ['Dog @id == 2 { age: 1 }', 'Dog @id == 2 { tricks: 2 }', 'Pet | true | { age: 0 }'])
      expect([code, (await app.fails.update(code)).errorCode]).toEqual([code, 'FORBIDDEN']);
    await app.update('Dog @id == 2 { age: 3, tricks: 2 }');
    expect(await values(app, 'select age from pet order by id')).toEqual([2, 3]);
  });

  it('works under composite and text keys, and on an owned reference', async () => {
    const Seat: Json = table(
      'Seat',
      { hall: p.string().primary(), n: p.integer().primary(), price: p.integer() },
      { keyed: true },
    );
    const Note = table('Note', { text: p.string() });
    const Pass = table(
      'Pass',
      { code: p.string().primary(), seat: () => p.manyToOne(Seat).nullable(), note: () => p.oneToOne(Note).nullable() },
      { keyed: true },
    );
    const app = await serve([
      mark(Seat, {}, { access: { ...OPEN, change: 'price > @old.price' } }),
      mark(
        Pass,
        { seat: LINKED, note: OWNED },
        { access: { ...OPEN, change: '(not changed(seat) or seat.price > @old.seat.price) and not changed(note)' } },
      ),
      markDetail(Note),
    ]);
    const args = { hall: 'é "a".\\', code: '$.x' };
    await app.run(
      'create Seat [{ hall: ?hall, n: 1, price: 5 }, { hall: ?hall, n: 2, price: 7 }] create Pass { code: ?code, seat: [?hall, 1], note: { text: "a" } }',
      args,
    );
    await app.run(
      'update Seat | true | { price: price + 1 } update Pass @id == ?code { note: { text: "b" } } update Pass @id == ?code { seat: [?hall, 2] }',
      args,
    );
    for (const code of [
      'Seat | true | { price: 7 }',
      'Pass @id == ?code { seat: [?hall, 1] }',
      'Pass @id == ?code { note: null }',
    ])
      expect([code, (await app.fails.update(code, args)).errorCode]).toEqual([code, 'FORBIDDEN']);
    expect(await values(app, 'select seat_n from pass')).toEqual([2]);
  });

  it('costs one statement, and with @old one more and one for each further 512 rows', async () => {
    const counts: number[] = [];
    for (const change of [true, 'code > 0', 'code > @old.code']) {
      const { app } = await serveTracker({ ticket: { access: { ...OPEN, change } }, seed: undefined });
      await app.create('Ticket ?rows', { rows: Array.from({ length: 1_000 }, (_, code) => ({ owner: 'a', code })) });
      app.takeSql();
      expect(await app.update('Ticket | true | { code: code + 1 }')).toEqual({ count: 1_000 });
      counts.push(statementsOf(app).length);
      if (change !== true)
        expect(await app.fails.update('Ticket | true | { code: if(code == 777, 0, code + 1) }')).toMatchObject({
          errorCode: 'FORBIDDEN',
        });
    }
    expect(counts.map((count) => count - counts[0]!)).toEqual([0, 1, 3]);
  });
});

describe('changed()', () => {
  class Cents extends Type<number, number> {
    override convertToDatabaseValue = (value: number) => value && Math.round(value * 100);
    override convertToJSValue = (value: number) => value && value / 100;
    override getColumnType = () => 'integer';
  }
  const Place = table('Place', { city: p.string().nullable(), floor: p.integer().nullable() }, { embeddable: true });
  const KINDS: Record<string, [Json, unknown, unknown]> = {
    text: [p.text(), 'it\'s "ü" \\ \n', 'It\'s "ü" \\ \n'],
    whole: [p.integer(), -1, 0],
    big: [p.bigint(), '9007199254740993', '9007199254740995'],
    exact: [p.decimal().precision(12).scale(3), '12345.678', '12345.679'],
    real: [p.double(), 0.1 + 0.2, 0.3],
    flag: [p.boolean(), false, true],
    choice: [p.enum(['a', 'b']), 'a', 'b'],
    uid: [p.uuid(), '0a1b2c3d-0000-4000-8000-000000000001', '0a1b2c3d-0000-4000-8000-000000000002'],
    born: [p.date(), '2024-02-29', '2024-03-01'],
    clock: [p.time(), '23:59:58', '23:59:59'],
    stamp: [p.datetime().length(3), '2024-02-29T10:00:00.001Z', '2024-02-29T10:00:00.002Z'],
    bytes: [p.blob(), 'AAH/', 'AAH+'],
    data: [p.json(), { b: [1, { c: null }], a: 'x' }, { b: [1, { c: 0 }], a: 'x' }],
    list: [p.array(), ['a b', 'c'], ['c', 'a b']],
    cents: [p.type(Cents), 1.25, 1.26],
    inline: [p.embedded(Place), { city: 'A', floor: 1 }, { city: 'A', floor: 2 }],
    nested: [p.embedded(Place).object(), { city: 'A', floor: 1 }, { city: 'B', floor: 1 }],
  };

  it('tells each kind of value from its neighbour and from null, and from nothing else', async () => {
    const Thing = table('Thing', {
      ...Object.fromEntries(Object.entries(KINDS).map(([name, [type]]) => [name, type.nullable()])),
      other: p.integer().default(0),
    });
    const invariants = Object.keys(KINDS).map((field) => ({
      condition: `@old.@id == null or not changed(${field})`,
      field,
    }));
    const app = await serve([mark(Thing, {}, { invariants })], { unmarked: [Place] });
    const column = (index: number) =>
      Object.fromEntries(Object.entries(KINDS).map(([name, kind]) => [name, kind[index] ?? null]));
    await app.create('Thing [?row, {}]', { row: column(1) });

    await app.update('Thing | true | { other: 1 }');
    for (const [id, row] of [
      [1, column(2)],
      [1, column(3)],
      [2, column(1)],
    ] as const) {
      const { issues } = await app.fails.update('Thing @id == ?id ?row', { id, row });
      expect(issues?.map(({ path }) => path)).toEqual(Object.keys(KINDS));
    }
  });

  it('is true in a create, where @old is null', async () => {
    const invariants = [{ condition: 'changed(code) and @old.owner == null and @old.@id == null', message: 'is old' }];
    const { app } = await serveTracker({ ticket: { invariants } });
    await app.create('Ticket { owner: "x" }');
    expect(await app.fails.update('Ticket @id == 1 { code: 1 }')).toMatchObject({
      issues: [{ path: '', message: 'is old' }],
    });
  });

  it('yields to a function of the app with that name, and is not for clients', async () => {
    const { app } = await serveTracker();
    for (const code of ['Ticket | changed(state) | {}', 'Ticket | @old.state == "open" | {}'])
      expect(await app.fails.query(code)).toMatchObject({
        errorCode: 'INVALID_QUERY',
        message: expect.stringContaining('"change" rule'),
      });

    const twice = { args: ['integer'], returns: 'integer', sql: '$1 * 2' } as const;
    const twin = await serveTracker({ options: { functions: { changed: twice, canWrite: twice } } });
    expect(await twin.app.query('Step @id == 1 { a: changed(hours), b: canWrite(hours) }')).toEqual({
      '@id': 1,
      a: 4,
      b: 4,
    });
  });
});
