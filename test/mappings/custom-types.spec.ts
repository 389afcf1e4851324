import { expect, it } from '@jest/globals';
import { Collection, type Rel, Type } from '@mikro-orm/core';
import { Entity, ManyToOne, OneToMany, PrimaryKey } from '@mikro-orm/decorators/legacy';
import { Linked, Master } from 'fatcoach';
import { onlyOn, useApp } from '../support/index.js';
import { expectAsOrm } from './oracle.js';
import { Id, idsOf, Maybe } from './shorthand.js';

const { describe } = onlyOn('postgresql', "converts values with PostgreSQL's functions");

class Money {
  constructor(readonly cents: number) {}
  toJSON(): string {
    return (this.cents / 100).toFixed(2);
  }
}

class MoneyType extends Type<Money | null, number | null> {
  override convertToDatabaseValue = (value: Money | null) => value && value.cents;
  override convertToJSValue = (value: number | null) => (value === null ? null : new Money(value));
  override fromJSON = (value: unknown) => new Money(Math.round(Number(value) * 100));
  override getColumnType = () => 'int';
}

class SizeType extends Type<{ w: number; h: number } | null, string | null> {
  override convertToDatabaseValue = (value: { w: number; h: number } | null) => value && `${value.w}x${value.h}`;
  override convertToJSValue(value: string | null) {
    const [w = NaN, h = NaN] = value?.split('x').map(Number) ?? [];
    return value === null ? null : { w, h };
  }
  override getColumnType = () => 'text';
}

class Sender {
  constructor(readonly address: string) {
    if (!address.includes('@')) throw new Error('Not an address.');
  }
  toString(): string {
    return this.address;
  }
}

class SenderType extends Type<Sender | null, string | null> {
  override convertToDatabaseValue = (value: Sender | null) => value && value.toString();
  override convertToJSValue = (value: string | null) => (value === null ? null : new Sender(value));
  override getColumnType = () => 'text';
}

class LinkType extends Type<URL | null, string | null> {
  override convertToDatabaseValue = (value: URL | null) => value && value.href.toString();
  override convertToJSValue = (value: string | null) => (value === null ? null : new URL(value));
  override getColumnType = () => 'text';
}

class EpochType extends Type<Date | null, string | null> {
  override convertToDatabaseValue = (value: Date | null) => value && String(value.getTime());
  override convertToJSValue = (value: string | null) => (value === null ? null : new Date(Number(value)));
  override getColumnType = () => 'bigint';
}

class PackedType extends Type<string, string> {
  override convertToDatabaseValueSQL = (key: string) => `convert_to(reverse(${key}), 'UTF8')`;
  override convertToJSValueSQL = (key: string) => `reverse(convert_from(${key}, 'UTF8'))`;
  override getColumnType = () => 'bytea';
}

class SpotType extends Type<number[] | null, string | null> {
  override convertToDatabaseValue = (value: number[] | null) => value && `(${value.map(Number).join()})`;
  override convertToJSValue = (value: string | null) =>
    value === null ? null : value.slice(1, -1).split(',').map(Number);
  override convertToDatabaseValueSQL = (key: string) => `cast(${key} as point)`;
  override convertToJSValueSQL = (key: string) => `cast(${key} as text)`;
  override getColumnType = () => 'point';
}

class TagType extends Type<string, string> {
  override convertToDatabaseValue = (value: string) => value && `#${value}`;
  override convertToJSValue = (value: string) => value && value.slice(1);
  override getColumnType = () => 'text';
}

@Master()
@Entity()
class Shelf {
  @PrimaryKey({ type: TagType }) tag!: string;
  @Linked() @OneToMany(() => Parcel, 'shelf') parcels = new Collection<Parcel>(this);
}

@Master()
@Entity()
class Parcel {
  @Id() id!: number;
  @Maybe(MoneyType) worth?: unknown;
  @Maybe(SizeType) size?: unknown;
  @Maybe(SenderType) sender?: Sender;
  @Maybe(LinkType) link?: unknown;
  @Maybe(EpochType) sent?: unknown;
  @Maybe(PackedType) secret?: string;
  @Maybe(SpotType) spot?: unknown;
  @Maybe(TagType, { array: true }) tags?: string[];
  @Linked() @ManyToOne(() => Shelf, { nullable: true }) shelf?: Rel<Shelf>;
}

const VALUES = {
  worth: '12.50',
  size: { w: 3, h: 4 },
  sender: { address: 'post@example.com' },
  link: 'https://example.com/a?b',
  sent: '2022-03-04T05:06:07.008Z',
  secret: 'stressed',
  spot: [1.5, -2],
  tags: ['fragile'],
};
const FIELDS = Object.keys(VALUES);

const app = useApp({
  entities: [Shelf, Parcel],
  options: { access: true },
  seed: (em) => {
    const held = {
      worth: new Money(1250),
      sender: new Sender(VALUES.sender.address),
      link: new URL(VALUES.link),
      sent: new Date(VALUES.sent),
    };
    em.create(Parcel, { ...VALUES, ...held, shelf: em.create(Shelf, { tag: 'top' }) });
    em.create(Parcel, {});
  },
});

describe('custom types', () => {
  it('read as the ORM serializes them, at the root and nested', async () => {
    await expectAsOrm(app, Parcel, [...FIELDS, { shelf: [] }]);
    const [shelf] = await expectAsOrm(app, Shelf, [{ parcels: FIELDS }]);
    expect(shelf).toEqual({ '@id': 'top', parcels: [{ '@id': 1, ...VALUES }] });
  });

  it('convert in values, lists, ids and group keys too', async () => {
    expect(await app.query('Shelf @id == "top" { sizes: parcels.size, secrets: parcels.secret }')).toEqual({
      '@id': 'top',
      sizes: [VALUES.size],
      secrets: ['stressed'],
    });
    expect(await app.query('Parcel | shelf == "top" | group worth, shelf { worth, shelf }')).toEqual([
      { worth: '12.50', shelf: 'top' },
    ]);
  });

  // PostgreSQL has no equality for points.
  it.each(Object.entries(VALUES).filter(([name]) => name !== 'spot'))('convert an operand of %s', async (name, v) => {
    expect(idsOf(await app.query(`Parcel | ${name} == ?v | { @id }`, { v }))).toEqual([1]);
    expect(idsOf(await app.query(`Parcel | ${name} not in ?v | { @id }`, { v: [v] }))).toEqual([2]);
  });

  it('page by a converted column', async () => {
    const code = 'Parcel sort secret, worth limit 1 after ?cursor with cursors { @id }';
    const first = await app.query(code, { cursor: null });
    expect(idsOf((await app.query(code, { cursor: first.next })).items)).toEqual([2]);
  });

  it('are written as the ORM writes them', async () => {
    await app.run('s = create Shelf { @id: "low" } create Parcel ?data update Parcel @id == 2 ?data', {
      data: { ...VALUES, shelf: 'low' },
    });
    const stored = await app.sql(
      `select distinct worth, size, sender, link, sent, secret, spot::text, tags from parcel`,
    );
    expect(stored).toHaveLength(1);
    await expectAsOrm(app, Shelf, [{ parcels: FIELDS }]);
  });

  it.each([
    { size: 'large' },
    { size: {} },
    { sender: { address: 'x' } },
    { link: 'no url' },
    { sent: 'soon' },
    { worth: 'much' },
    { tags: 7 },
  ])('refuse %j by name', async (data) => {
    const { errorCode, issues } = await app.fails.create('Parcel ?data', { data });
    expect([errorCode, issues?.map(({ path }) => path)]).toEqual(['INVALID_VALUE', Object.keys(data)]);
  });
});
