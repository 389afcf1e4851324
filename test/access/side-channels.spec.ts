import { describe, expect, it } from '@jest/globals';
import { p } from '@mikro-orm/core';
import type { Json } from '../support/index.js';
import { column } from '../writes/results.js';
import { LINKED, mark, markPart, serve, table } from './define.js';
import { outcome } from './outcome.js';

const keysIn = (cursor: string): Json =>
  JSON.parse(Buffer.from(cursor.slice(2).split('.')[0]!, 'base64url').toString()).slice(1);
const forStaff = { access: { read: '$staff' } };

describe('a column that two subclasses share', () => {
  it("gives a sort on one class's key nothing of the other's", async () => {
    const Yard = table('Yard', {});
    const Craft = table('Craft', { kind: p.string() }, { discriminatorColumn: 'kind', abstract: true });
    const own = () => ({ speed: p.integer().nullable(), yard: () => p.manyToOne(Yard).nullable() });
    const Ferry = table('Ferry', own(), { extends: Craft, discriminatorValue: 'f' });
    const Cutter = table('Cutter', own(), { extends: Craft, discriminatorValue: 'c' });
    const app = await serve(
      [
        mark(Yard),
        mark(Craft),
        markPart(Ferry, { yard: LINKED }),
        markPart(Cutter, { speed: forStaff, yard: { ...LINKED, ...forStaff } }),
      ],
      {
        seed: `insert into yard (id) values (7), (8); insert into craft (kind, speed, yard_id) values ('c', 40, 8), ('f', 12, 7)`,
      },
    );
    for (const key of ['speed', 'yard', 'yard.@id']) {
      const page = await app.query(`Craft sort k desc limit 1 with cursors { ... on Ferry { k: ${key} } }`);
      expect(keysIn(page.next)).toEqual([null, '1']);
    }
  });
});

describe("the order of a many-to-many's pivot entity", () => {
  it.each<[string, Json, Json, Json]>([
    ['is kept where it is readable', {}, {}, ['3', '2']],
    ['is dropped where it is closed', { place: { access: { read: false } } }, {}, ['1']],
    ['is dropped where it is not exposed', {}, { expose: [] }, ['1']],
    ['is null where it is masked', { place: { access: { read: 'place > 5' } } }, {}, ['9', '1']],
  ])('%s', async (_, properties, more, keys) => {
    const Race = table('Race', {
      boats: () =>
        p
          .manyToMany(Boat)
          .pivotEntity(() => Entry)
          .fixedOrder()
          .fixedOrderColumn('place'),
    });
    const Boat = table('Boat', {});
    const Entry = table(
      'Entry',
      { race: () => p.manyToOne(Race).primary(), boat: () => p.manyToOne(Boat).primary(), place: p.integer() },
      { keyed: true },
    );
    const app = await serve([mark(Race, { boats: LINKED }), mark(Boat), mark(Entry, properties, more)], {
      seed: 'insert into race (id) values (1); insert into boat (id) values (1), (2); insert into entry (race_id, boat_id, place) values (1, 1, 9), (1, 2, 3)',
    });
    expect(keysIn((await app.query('Race @id == 1 { boats limit 1 with cursors {} }')).boats.next)).toEqual(keys);
  });
});

describe('a masked link in a key', () => {
  it.each([
    ['its own side', { signer: { ...LINKED, access: { read: 'signer == $me' } } }, {}],
    ['its other side', { signer: LINKED }, { signatures: { ...LINKED, access: { read: '@id == $me' } } }],
  ])('hides the row, by the rule on %s', async (_, own, other) => {
    const Signer = table('Signer', { signatures: () => p.oneToMany(Signature).mappedBy('signer') });
    const Signature = table(
      'Signature',
      { signer: () => p.manyToOne(Signer).primary(), page: p.integer().primary() },
      { keyed: true },
    );
    const app = await serve([mark(Signer, other), mark(Signature, own)], {
      seed: 'insert into signer (id) values (1), (2); insert into signature (signer_id, page) values (1, 5), (2, 6)',
    });
    expect(await outcome(app.as({ me: 1 }), 'query Signature {}')).toEqual([[1, 5]]);
  });
});

describe('adding a link that is there, but masked', () => {
  it.each(['manyToMany', 'manyToOne'] as const)('gets the answer of adding one that is not, for a %s', async (kind) => {
    const Bird = table('Bird', {
      rings: () => (kind === 'manyToOne' ? p.oneToMany(Ring) : p.manyToMany(Ring)).mappedBy('bird'),
    });
    const Ring = table('Ring', {
      bird: () => (kind === 'manyToOne' ? p.manyToOne(Bird).nullable() : p.manyToMany(Bird)),
    });
    const app = await serve([mark(Bird, { rings: LINKED }), mark(Ring, { bird: { ...LINKED, ...forStaff } })]);
    await app.as({ staff: true }).run('create Ring [{}, {}] create Bird { rings: [1] }');
    for (const ring of [1, 2])
      expect(await outcome(app, `update Bird @id == 1 { rings: @add ${ring} }`)).toBe('FORBIDDEN');
  });
});

describe('an inline embeddable', () => {
  it('is null unless a field that the caller can read is filled', async () => {
    const text = () => p.string().nullable();
    const Care = table('Care', { food: text(), illness: text(), code: text().hidden() }, { embeddable: true });
    const Horse = table('Horse', { care: () => p.embedded(Care).nullable() });
    const app = await serve([mark(Horse), markPart(Care, { illness: forStaff })], {
      seed: `insert into horse (care_food, care_illness, care_code) values ('hay', null, null), (null, 'x', null), (null, null, 'x')`,
    });
    expect(await outcome(app, 'query Horse | care != null | {}')).toEqual([1]);
    expect(await outcome(app, 'query Horse | @id > 1 | { care }')).toEqual([{ care: null }, { care: null }]);
    expect(await outcome(app.as({ staff: true }), 'query Horse | care != null | {}')).toEqual([1, 2]);
  });
});

describe.each([true, false])('a polymorphic embeddable, in JSON: %s', (object) => {
  it('cannot change its class to clear a field that the caller may not write', async () => {
    const Lock = table('Lock', { type: p.string() }, { embeddable: true, abstract: true, discriminatorColumn: 'type' });
    const variant = (name: string, properties: Json) =>
      table(name, properties, { embeddable: true, extends: Lock, discriminatorValue: name.toLowerCase() });
    const Pad = variant('Pad', { sealed: p.boolean().nullable(), digits: p.integer().nullable() });
    const Bolt = variant('Bolt', { width: p.integer().nullable() });
    const Gate = table('Gate', { lock: () => (object ? p.embedded([Pad, Bolt]).object() : p.embedded([Pad, Bolt])) });
    const app = await serve(
      [mark(Gate), markPart(Pad, { sealed: { access: { write: (context: Json) => context.staff === true } } })],
      { unmarked: [Lock, Bolt] },
    );
    await app.as({ staff: true }).create('Gate [{ lock: { type: "pad", sealed: true } }, { lock: { type: "bolt" } }]');

    expect(await outcome(app, 'update Gate @id == 1 { lock: { type: "bolt" } }')).toBe('FORBIDDEN');
    await app.run(
      'update Gate @id == 1 { lock: { type: "pad", digits: 4 } } update Gate @id == 2 { lock: { type: "pad" } }',
    );
    expect(await outcome(app, 'query Gate { t: lock.type, s: lock.sealed, d: lock.digits }')).toEqual([
      { t: 'pad', s: true, d: 4 },
      { t: 'pad', s: null, d: null },
    ]);
  });
});

describe('a required property that the caller may not write', () => {
  it('is not named as missing, in a row or in an embeddable, while a write-only one is', async () => {
    const Risk = table('Risk', { grade: p.integer(), remark: p.string().nullable() }, { embeddable: true });
    const Claim = table('Claim', { weight: p.integer(), pin: p.string(), risk: () => p.embedded(Risk) });
    const closed = { access: { read: false } };
    const app = await serve([
      mark(Claim, { weight: closed, pin: { access: { read: false, write: true } } }),
      markPart(Risk, { grade: closed }),
    ]);
    const { issues } = await app.fails.create('Claim { risk: { remark: "a" } }');
    expect(issues!.map(({ path }) => path).sort()).toEqual(['', 'pin', 'risk']);
    expect(await column(app, 'select id from claim')).toEqual([]);
  });
});
