import { ArrayType, Collection, type Rel } from '@mikro-orm/core';
import { Entity, Enum, ManyToOne, OneToMany, PrimaryKey, Property, Unique } from '@mikro-orm/decorators/legacy';
import { Linked, Master, type FcOptions } from 'fatcoach';
import type { AppSetup, Json, TestApp } from '../support/index.js';

const Maybe = (type: unknown, more = {}) => Property({ type: type as string, nullable: true, ...more });

@Master()
@Entity()
export class Rack {
  @PrimaryKey({ type: 'integer' }) id!: number;
  @Maybe('integer') reach?: number;
  @Linked() @OneToMany(() => Jar, 'rack') jars = new Collection<Jar>(this);
}

/** A column of each type that all the databases have. */
@Master()
@Entity()
@Unique({ name: 'one_of_each', properties: ['serial', 'batch'] })
export class Jar {
  @PrimaryKey({ type: 'integer' }) id!: number;
  @Maybe('text') label?: string;
  @Maybe('integer', { unsigned: true }) grams?: number;
  @Maybe('bigint') serial?: bigint;
  @Maybe('decimal', { precision: 12, scale: 2 }) price?: string;
  @Maybe('double') ratio?: number;
  @Maybe('float') brine?: number;
  @Maybe('boolean') sealed?: boolean;
  @Maybe('uuid') batch?: string;
  @Enum({ items: ['sweet', 'bitter', 'sour'], nullable: true }) taste?: string;
  @Maybe('date') picked?: string;
  @Maybe('time') boiled?: string;
  @Maybe('datetime', { length: 3 }) filled?: Date;
  @Maybe('blob') seal?: Buffer;
  @Maybe('json') facts?: unknown;
  @Maybe('string[]') spices?: string[];
  @Maybe(new ArrayType(Number)) sizes?: number[];
  @Linked() @ManyToOne(() => Rack, { nullable: true }) rack?: Rel<Rack>;
}

export const FULL = {
  label: 'Éclair 5%_ [a*] \\ "q" \' ? 😀\n\u0002',
  grams: 3,
  serial: '9007199254740993',
  price: '10.10',
  ratio: 0.30000000000000004,
  brine: 0.1,
  sealed: true,
  batch: '3f2c1b0a-1111-4222-8333-444455556666',
  taste: 'sweet',
  picked: '2020-01-31',
  boiled: '15:10:30',
  filled: '1969-12-31T23:59:59.250Z',
  seal: Buffer.from(Array.from({ length: 100 }, (_, index) => index * 2)).toString('base64'),
  facts: { n: 1.5, 'a "b".c': 'é', on: false, at: '2020-01-01T02:00:00+02:00', list: [1, { x: [2, 3] }], none: null },
  spices: ['dill', 'a,b', 'say "hi", \\', 'é\n'],
  sizes: [1, 2.5],
};

export const JARS = [
  { ...FULL, rack: 1 },
  { label: 'apple', grams: 5, price: '0.20', sealed: false, taste: 'bitter', facts: 'text', spices: [], rack: 1 },
  {
    label: 'Apple',
    grams: 5,
    price: '3.00',
    ratio: 2.5,
    taste: 'sour',
    facts: { n: '1.5' },
    spices: ['dill'],
    rack: 1,
  },
  { label: 'apple ', grams: 7, price: '0.10', ratio: 0.3, brine: 0.1, taste: 'sour', facts: 7, rack: 2 },
  {},
];

export interface Pantry extends TestApp {
  /** The value of an expression on the first jar. */
  value(expression: string, args?: object): Promise<Json>;
  /** The ids of the jars under these clauses. */
  ids(clauses: string, args?: object): Promise<number[]>;
}

export function pantrySetup(options: FcOptions = {}): AppSetup {
  return {
    entities: [Rack, Jar],
    options: { access: true, ...options },
    orm: { collate: undefined },
    seed: (_, app) => app.run('create Rack [{ reach: 4 }, { reach: 6 }, {}] create Jar ?jars', { jars: JARS }),
  };
}

export function withJarQueries(app: TestApp): Pantry {
  return Object.assign(app, {
    value: async (expression: string, args?: Json) => (await app.query(`Jar @id == 1 { v: ${expression} }`, args)).v,
    ids: async (clauses: string, args?: Json) =>
      (await app.query(`Jar ${clauses} { @id }`, args)).map((jar: Json) => jar['@id']),
  });
}
