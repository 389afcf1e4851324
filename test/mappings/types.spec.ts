import { expect, it } from '@jest/globals';
import { ArrayType, BigIntType, DecimalType, type Ref, ref, type Rel, types } from '@mikro-orm/core';
import { Entity, Enum, ManyToOne } from '@mikro-orm/decorators/legacy';
import { FullTextType } from '@mikro-orm/postgresql';
import { Access, Linked, Master } from 'fatcoach';
import { onlyOn, useApp } from '../support/index.js';
import { expectAsOrm } from './oracle.js';
import { Id, idsOf, Maybe } from './shorthand.js';

const { describe } = onlyOn('postgresql', "has PostgreSQL's column types; dialects/values.spec.ts has the shared ones");

enum Level {
  Low = 1,
  High = 5,
}

@Master()
@Entity()
class Specimen {
  @Id() id!: number;
  @Maybe('smallint') small?: number;
  @Maybe('bigint') big?: bigint;
  @Maybe(new BigIntType('number')) bigNumber?: number;
  @Maybe('decimal', { precision: 30, scale: 4 }) exact?: string;
  @Maybe(new DecimalType('number'), { precision: 8, scale: 2 }) price?: number;
  @Maybe('float') single?: number;
  @Maybe('double') double?: number;
  @Maybe('boolean') on?: boolean;
  @Maybe('character', { length: 3 }) code?: string;
  @Maybe('uuid') uid?: string;
  @Maybe('date') day?: string;
  @Maybe('time') clock?: string;
  @Maybe('datetime') zoned?: Date;
  @Maybe('datetime', { columnType: 'timestamp' }) zoneless?: Date;
  @Maybe('interval') span?: unknown;
  @Maybe('blob') bytes?: Buffer;
  @Maybe('json') extra?: unknown;
  @Maybe('json', { columnType: 'json' }) plainJson?: unknown;
  @Maybe('string[]') words?: string[];
  @Maybe('number[]') numbers?: number[];
  @Maybe(new ArrayType(Number), { columnType: 'int[]' }) ints?: number[];
  @Maybe(types.decimal, { array: true, precision: 6, scale: 2 }) amounts?: string[];
  @Maybe(types.uuid, { array: true }) uids?: string[];
  @Maybe(types.date, { array: true }) days?: string[];
  @Enum({ items: ['red', 'blue'], nullable: true }) colour?: string;
  @Enum({ items: () => Level, nullable: true }) level?: Level;
  @Enum({ items: ['up', 'down'], nativeEnumName: 'Heading', nullable: true }) heading?: string;
  @Enum({ items: ['a', 'b'], array: true, nullable: true }) letters?: string[];
  @Enum({ items: () => Level, array: true, nullable: true }) levels?: Level[];
  @Enum({ items: ['x', 'y'], array: true, nativeEnumName: 'axis', nullable: true }) axes?: string[];
  @Maybe('string', { columnType: 'inet' }) address?: string;
  @Maybe('string', { columnType: 'int4range' }) range?: string;
  @Maybe(FullTextType) vector?: string;
  @Maybe('string', { ref: true }) wrapped?: Ref<string>;
  @Linked() @ManyToOne(() => Specimen, { nullable: true }) twin?: Rel<Specimen>;
}

@Master()
@Entity()
class Card {
  @Id() id!: number;
  @Maybe('string', { serializer: (digits?: string) => (digits ? `*${digits.slice(-2)}` : 'none') }) digits?: string;
  @Access({ read: true }) @Maybe('datetime', { serializer: (at?: Date) => at?.getTime() }) issued?: Date;
  @Maybe('string', { columnType: 'citext' }) holder?: string;
  @Linked() @ManyToOne(() => Card, { nullable: true }) spare?: Rel<Card>;
}

const VALUES = {
  small: -7,
  big: '-9007199254740995',
  bigNumber: 5_000_000_000,
  exact: '98765432109876543210.1200',
  price: 19.9,
  single: 0.1,
  double: 1e-7,
  on: false,
  code: 'abc',
  uid: '6f1d0c3a-52b7-4e19-8a44-0c9e7d2b5f60',
  day: '1999-12-31',
  clock: '23:59:01',
  zoned: '1999-12-31T23:30:00.250Z',
  zoneless: '2001-06-01T00:10:00.000Z',
  span: 'P1Y2M3DT4H5M6.5S',
  bytes: 'AP8Q',
  extra: { list: [1, null, 'two'], camelCase: {} },
  plainJson: ['x'],
  words: ['one, two', '', '"q"', 'back\\slash'],
  numbers: [1.5, -2],
  ints: [3, 4],
  amounts: ['1.25'],
  uids: ['6f1d0c3a-52b7-4e19-8a44-0c9e7d2b5f60'],
  days: ['2024-02-29'],
  colour: 'blue',
  level: 5,
  heading: 'down',
  letters: ['b', 'a'],
  levels: [5, 1],
  axes: ['y'],
  address: '10.1.2.3',
  range: '[1,5)',
  wrapped: 'inside',
};
const FIELDS = [...Object.keys(VALUES), 'vector'];

const app = useApp({
  entities: [Specimen, Card],
  options: { access: true },
  beforeTables: 'create extension citext',
  seed: (em) => {
    const dates = { zoned: new Date(VALUES.zoned), zoneless: new Date(VALUES.zoneless) };
    const held = { big: BigInt(VALUES.big), bytes: Buffer.from(VALUES.bytes, 'base64'), wrapped: ref(VALUES.wrapped) };
    const full = em.create(Specimen, { ...VALUES, ...dates, ...held, vector: 'quick foxes' });
    em.create(Specimen, { twin: full });
    em.create(Card, { spare: em.create(Card, { digits: '4242', issued: new Date(86_400_000), holder: 'McKay' }) });
  },
});

describe('column types', () => {
  it('read as the ORM serializes them, at the root and nested', async () => {
    const rows = await expectAsOrm(app, Specimen, [...FIELDS, { twin: FIELDS }]);
    expect(rows[1].twin).toMatchObject(VALUES);
  });

  it.each(Object.entries(VALUES).filter(([name]) => name !== 'plainJson'))('find a row by its %s', async (name, v) => {
    expect(idsOf(await app.query(`Specimen | \`${name}\` == ?v | { @id }`, { v }))).toEqual([1]);
    expect(idsOf(await app.query(`Specimen | twin.${name} in ?v | { @id }`, { v: [v] }))).toEqual([2]);
  });

  it.each(FIELDS)('sort, page and group by %s, or refuse to with a reason', async (name) => {
    for (const tail of [`sort v limit 1 with cursors { v: ${name} }`, `group v: ${name} { v, n: count() }`]) {
      const { body } = await app.post('query', { code: `Specimen ${tail}` });
      expect([undefined, 'INVALID_QUERY']).toContain(body.errorCode);
    }
  });

  it('treat a type that the language lacks as text', async () => {
    const code = 'Specimen | address like "10.%" and startsWith(range, "[") | { n: length(address) }';
    expect(await app.query(code)).toEqual([{ '@id': 1, n: 8 }]);
  });

  it('name the argument or the field whose text is no value of such a type', async () => {
    expect(await app.fails.query('Specimen | address == ?ip | { @id }', { ip: 'nowhere' })).toMatchObject({
      errorCode: 'INVALID_VALUE',
      message: 'The argument ?ip, for "address", must be a valid inet.',
    });
    expect(await app.fails.create('Specimen [{ address: "10.0.0.1" }, { address: "x", code: "x" }]')).toMatchObject({
      errorCode: 'INVALID_VALUE',
      issues: [{ path: '[1].address', message: 'must be a valid inet' }],
    });
    expect(await app.fails.update('Specimen @id == 1 { range: "1 to 5" }')).toMatchObject({
      issues: [{ path: 'range', message: 'is not valid for the type of its column' }],
    });
  });

  it('search lists of numbers and of enum members', async () => {
    const filter =
      'contains(numbers, [1.5]) and overlaps(ints, [4]) and contains(levels, [5]) and overlaps(axes, ["y"])';
    expect(idsOf(await app.query(`Specimen | ${filter} | { @id }`))).toEqual([1]);
  });

  it('are written by create and by update, and cleared', async () => {
    const selection = `{ ${Object.keys(VALUES).map((name) => `\`${name}\``)} }`;
    const nulls = Object.fromEntries(Object.keys(VALUES).map((name) => [name, null]));
    const data = { ...VALUES, vector: 'lazy dogs' };
    expect(await app.create(`Specimen ?data returning ${selection}`, { data })).toEqual({ '@id': 3, ...VALUES });
    expect(await app.update(`Specimen @id == 2 ?data returning ${selection}`, { data })).toEqual({
      '@id': 2,
      ...VALUES,
    });
    await app.create('Specimen ?rows', { rows: [data, data] });
    await expectAsOrm(app, Specimen, FIELDS);
    expect(await app.update(`Specimen @id == 3 ?nulls returning ${selection}`, { nulls })).toEqual({
      '@id': 3,
      ...nulls,
    });
  });

  it('keep every item of a list as it was given', async () => {
    const words = [' padded ', 'NULL', 'null', 'line\n"break"', 'what?', null];
    expect(await app.create('Specimen { words: ?words } returning { words }', { words })).toMatchObject({ words });
    expect(await app.update('Specimen @id == 3 { words: ?words } returning { words }', { words })).toMatchObject({
      words,
    });
  });

  it('keep every digit of a number inside JSON', async () => {
    const { '@id': id } = await app.create('Specimen { extra: { n: 12345678901234567890.5 } }');
    const [row] = await app.sql(`select extra ->> 'n' as n from specimen where id = $1`, [id]);
    expect(row).toEqual({ n: '12345678901234567890.5' });
    const { text } = await app.post('query', { code: 'Specimen @id == ?id { * }', args: { id } });
    expect(text).toContain('12345678901234567890.5');
  });
});

describe('serializers and citext', () => {
  it('read as the ORM serializes them, at the root and nested', async () => {
    const fields = ['digits', 'issued', 'holder'];
    const rows = await expectAsOrm(app, Card, [...fields, { spare: fields }]);
    expect(rows[1]).toMatchObject({ digits: 'none', spare: { digits: '*42', issued: 86_400_000 } });
  });

  it('let expressions see the raw value only where a rule says so', async () => {
    expect(idsOf(await app.query('Card | issued == #1970-01-02 and holder == "MCKAY" | { @id }'))).toEqual([1]);
    expect(await app.fails.query('Card | digits == "4242" | { @id }')).toMatchObject({ errorCode: 'FORBIDDEN' });
  });
});
