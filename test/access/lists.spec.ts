import { describe, expect, it } from '@jest/globals';
import { p, wrap } from '@mikro-orm/core';
import { FcService } from 'fatcoach';
import { useApp, type Json } from '../support/index.js';
import { faultsOf, rows } from '../writes/results.js';
import { LINKED, mark, markDetail, markPart, modelSetup, OWNED, serve, table } from './define.js';
import { outcome } from './outcome.js';

describe('expose and writable', () => {
  const text = () => p.string().nullable();
  const Crew = table('Crew', { sailors: () => p.oneToMany(Sailor).mappedBy('crew') });
  const Kit = table('Kit', { size: text(), serial: text(), issued: text() }, { embeddable: true });
  const Sailor = table(
    'Sailor',
    {
      code: p.string().primary(),
      name: text(),
      grade: text(),
      phone: text().hidden(),
      hash: text(),
      kit: () => p.embedded(Kit).object().nullable(),
      crew: () => p.manyToOne(Crew).nullable(),
      shifts: () => p.oneToMany(Shift).mappedBy('sailor'),
    },
    { keyed: true },
  );
  const Shift = table('Shift', {
    sailor: () => p.manyToOne(Sailor),
    hours: p.integer(),
    rate: p.integer().default(10),
  });
  const marks = [
    mark(Crew, { sailors: LINKED }),
    mark(
      Sailor,
      { crew: LINKED, shifts: OWNED, grade: { access: { write: true } } },
      {
        access: { read: 'hash != "x"', write: true },
        expose: ['name', 'grade', 'phone', 'kit', 'shifts'],
        writable: ['name', 'kit', 'shifts'],
      },
    ),
    markPart(Kit, {}, { expose: ['size', 'issued'], writable: ['size'] }),
    markDetail(Shift, {}, { expose: ['hours', 'rate'], writable: ['hours'] }),
  ];
  const seed = `insert into crew (id) values (1); insert into sailor (code, phone, hash, crew_id, kit) values
    ('a', '1', 'h', 1, '{"size":"m","serial":"s"}'), ('b', null, null, null, null), ('c', null, 'x', null, null);
    insert into shift (sailor_code, hours) values ('a', 8)`;
  const app = useApp({ ...modelSetup(marks, { seed }), resetEach: true });

  it('show only what is listed, a hidden property too, while rules see the rest', async () => {
    expect(await app.query('Sailor { * }')).toEqual([
      { '@id': 'a', name: null, grade: null, phone: '1', kit: { size: 'm' } },
      { '@id': 'b', name: null, grade: null, phone: null, kit: null },
    ]);
    const unknown = [
      'Sailor { hash }',
      'Sailor { code }',
      'Sailor { crew }',
      'Sailor { kit.serial }',
      'Shift { sailor }',
    ];
    for (const code of unknown) expect([code, await outcome(app, `query ${code}`)]).toEqual([code, 'UNKNOWN_NAME']);
    expect(wrap(await app.em().findOneOrFail<Json>(Sailor, 'a')).toObject()).not.toHaveProperty('phone');
  });

  it("leave @parent and a relation's other side", async () => {
    expect(await outcome(app, 'query Shift { @parent }')).toEqual([{ '@parent': 'a' }]);
    expect(await outcome(app, 'query Crew { sailors }')).toEqual([{ sailors: ['a'] }]);
  });

  it.each([
    'update Sailor @id == "a" { grade: "mate" }',
    'create Sailor { @id: "d", phone: "2" }',
    'update Sailor @id == "a" { kit: { issued: "now" } }',
    'update Crew @id == 1 { sailors: @add "b" }',
    'update Crew @id == 1 { sailors: [] }',
    'update Sailor @id == "a" { shifts: @set { @id: 1, rate: 99 } }',
    'update Shift @id == 1 { @parent: "b" }',
  ])('refuse %s, but not to trusted code', async (code) => {
    const stored = () => Promise.all(['sailor', 'shift'].map((name) => rows(app, `select * from ${name} order by 1`)));
    const before = await stored();
    expect(await outcome(app, code)).toBe('FORBIDDEN');
    expect(await stored()).toEqual(before);
    await app.nest.get(FcService).trusted.run(code);
    expect(await stored()).not.toEqual(before);
  });

  it('take @id and @parent in a create, and ask for a missing @id', async () => {
    await app.run(`create Sailor { @id: "d", name: "Di", kit: { size: "s" }, shifts: [{ hours: 1 }] }
      create Shift { @parent: "d", hours: 2 } update Shift @id == 1 { hours: 3 }`);
    expect(await rows(app, 'select sailor_code, hours from shift order by id')).toEqual([
      ['a', 3],
      ['d', 1],
      ['d', 2],
    ]);
    expect(await faultsOf(app.fails.create('Sailor {}'))).toEqual(['@id']);
  });

  it('are in the schema document', async () => {
    const { Sailor: sailor, Crew: crew } = (await app.get('schema')).body.result.all;
    const inputs = Object.values<Json>(sailor.fields).map(({ name, input }) => [name, input]);
    expect(Object.fromEntries(inputs)).toEqual({ name: true, grade: false, phone: false, kit: true });
    expect([sailor.idInput, crew.cols.sailors.input]).toEqual([true, false]);
  });
});

describe('the lists of a subclass', () => {
  it.each([
    ['a base that is not an entity', {}],
    ['a single table', { discriminatorColumn: 'kind' }],
    ['a table for each type', { inheritance: 'tpt' }],
  ])('add to those of %s', async (_, options) => {
    const text = () => p.string().nullable();
    const Tool = table('Tool', { name: text(), maker: text(), cost: text() }, { abstract: true, ...options });
    const Saw = table('Saw', { teeth: text(), batch: text() }, { extends: Tool });
    const Drill = table('Drill', { volts: text() }, { extends: Tool });
    const app = await serve([
      mark(Tool, {}, { expose: ['name'], writable: ['name'] }),
      markPart(Saw, {}, { expose: ['teeth', 'maker'], writable: ['maker'] }),
      markPart(Drill),
    ]);
    expect(await outcome(app, 'create Saw { name: "a", maker: "b" } returning { * }')).toEqual({
      name: 'a',
      maker: 'b',
      teeth: null,
    });
    expect(await outcome(app, 'create Drill { name: "a" } returning { * }')).toEqual({ name: 'a' });
    expect(await outcome(app, 'create Saw { teeth: "9" }')).toBe('FORBIDDEN');
  });
});

it.each<[Json, RegExp]>([
  [{ expose: ['nmae'] }, /Tool\.nmae: "expose" names it, but there is no such property\. Did you mean "name"\?/],
  [{ writable: ['price'] }, /Tool\.price: "writable" names it/],
  [{ expose: 'name' }, /Tool: "expose" takes a list of property names/],
])('%j stops the start-up', async (lists, message) => {
  await expect(serve([mark(table('Tool', { name: p.string() }), {}, lists)])).rejects.toThrow(message);
});
