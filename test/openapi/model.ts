import { defineEntity, p } from '@mikro-orm/core';
import { ForbiddenException, Injectable, type CallHandler, type NestInterceptor, type Type } from '@nestjs/common';
import { defineMarks, type FcOptions, Operation, type OperationCall, type OperationOptions } from 'fatcoach';
import { map, tap } from 'rxjs';
import { z } from 'zod';
import { type AppSetup, type Json, trustedScript } from '../support/index.js';

export const ANN = { user: 'ann' };
export const BOB = { user: 'bob', isAdmin: true };

const isAdmin = (context: Json): boolean => context.isAdmin === true;
const isSignedIn = (context: Json): boolean => context.user !== undefined;

const Size = defineEntity({
  name: 'Size',
  embeddable: true,
  properties: { width: p.integer(), unit: p.string().nullable() },
});
const Author = defineEntity({
  name: 'Author',
  properties: {
    id: p.integer().primary(),
    name: p.string().unique(),
    fee: p.decimal().precision(8).scale(2),
    phone: p.string(),
    password: p.string(),
    books: () => p.oneToMany(Book).mappedBy('author'),
  },
});
const Book = defineEntity({
  name: 'Book',
  properties: {
    id: p.integer().primary(),
    title: p.string().comment('As on the cover'),
    owner: p.string(),
    pages: p.integer(),
    weight: p.double().nullable(),
    sold: p.bigint().nullable(),
    price: p.decimal().precision(8).scale(2).nullable(),
    inPrint: p.boolean().default(true),
    format: p.enum(['paper', 'audio']).default('paper'),
    releasedOn: p.date().nullable(),
    addedAt: p.datetime().nullable(),
    code: p.uuid().nullable(),
    cover: p.blob().nullable(),
    extra: p.json().nullable(),
    tags: p.array().nullable(),
    size: () => p.embedded(Size).nullable(),
    author: () => p.manyToOne(Author).nullable(),
    notes: () => p.oneToMany(Note).mappedBy('book'),
  },
});
const Note = defineEntity({
  name: 'Note',
  properties: { id: p.integer().primary(), text: p.string(), book: () => p.manyToOne(Book) },
});
const Stock = defineEntity({
  name: 'Stock',
  properties: { shop: p.string().primary(), shelf: p.integer().primary(), units: p.integer() },
});
const Complaint = defineEntity({ name: 'Complaint', properties: { id: p.integer().primary(), text: p.string() } });

const marks = [
  defineMarks(Author, {
    role: 'master',
    access: { read: true, update: isSignedIn, create: isAdmin, delete: isAdmin },
    properties: {
      books: { relation: 'linked' },
      fee: { access: { read: isAdmin } },
      phone: { access: { read: 'name == "Ada"', write: true } },
      password: { access: { read: false, write: true } },
    },
  }),
  defineMarks(Book, {
    role: 'master',
    access: { read: 'owner == $user', write: 'owner == $user' },
    properties: { author: { relation: 'linked' }, notes: { relation: 'owned' } },
  }),
  defineMarks(Note, { role: 'detail' }),
  defineMarks(Stock, { role: 'master', access: { read: true } }),
  defineMarks(Complaint, { role: 'master', access: { read: isAdmin, create: true } }),
];

export const operations = {
  long: { code: 'query Book | pages > ?least | { title }', description: 'Long books' },
  cached: { code: 'query Author { name }', maxAge: 60 },
  book: 'query Book @id == ?id { *, author { name, phone }, notes { text } }',
  titled: 'query Book | title == ?title and inPrint == ?inPrint | { title }',
  among: 'query Book | @id in ?ids and ?where | sort ?order { title }',
  page: 'query Book sort title limit 2 after ?cursor with total, cursors { title }',
  totals: 'query Book group format { format, n: count(), mean: avg(weight) }; query Book group { most: max(price) }',
  stock: 'query Stock @id == ?id { units }',
  mine: 'query Book | owner == $user | { title }',
  fees: 'query Author { fee }',
  audit: { code: 'query Author { name }', access: isAdmin, description: 'For the auditors' },
  'odd name/(1)*': 'query Stock { units }',
  add: 'create Book ?book',
  rename: 'update Book @id == ?id { title: ?title } returning { title }',
  wipe: 'query Note {}; delete Note | true |',
  fire: 'delete Author @id == ?id',
  setPassword: 'update Author @id == ?id { password: ?password } returning { * }',
  complain: 'create Complaint { text: ?text }',
} satisfies FcOptions['operations'];

export function operation(name: string, options: OperationOptions, run: (call: OperationCall<Json>) => unknown): Type {
  @Operation(name, options)
  @Injectable()
  class Provider {
    run = run;
  }
  return Provider;
}

const Tree = z.object({
  name: z.string(),
  get children() {
    return z.array(Tree);
  },
});
const Echo = z
  .object({
    n: z.number(),
    text: z.string(),
    flag: z.boolean().optional(),
    level: z.literal([1, 'top']).optional(),
    pair: z.tuple([z.string(), z.number()]).optional(),
    tree: Tree.optional(),
  })
  .meta({ id: 'An echo/1' });

export const providers = [
  operation('echo', { input: Echo, output: Echo, access: true, readOnly: true, maxAge: 5 }, ({ args }) => args),
  operation('tree', { input: Tree, output: Tree, access: true, readOnly: true }, ({ args }) => args),
  operation('untyped', { access: true, readOnly: true }, ({ args }) => {
    if (args.fail === 'refuse') throw new ForbiddenException('Not today');
    if (args.fail === 'crash') throw new Error('The secret is 42');
    return args;
  }),
  operation('sneak', { access: isSignedIn, readOnly: true }, ({ fc }) => fc.delete('Note | true |')),
  operation('purge', { access: isSignedIn }, ({ fc }) => fc.delete('Note | true |')),
];

const seed = trustedScript(`
  create Author [{ name: "Ada", fee: 9.5, phone: "1", password: "a" }, { name: "Bea", fee: 1, phone: "2", password: "b" }];
  create Book {
    title: "Full", owner: "ann", pages: 30, weight: 0.5, sold: "9007199254740993", price: 9.9, format: "audio",
    releasedOn: #2024-03-09, addedAt: #2024-03-09T08:30:00Z, code: "123e4567-e89b-42d3-a456-426614174000",
    cover: "AQI=", extra: { a: [1, null] }, tags: ["x"], size: { width: 3 }, author: 1, notes: [{ text: "Good" }]
  };
  create Book [
    { title: "12", owner: "ann", pages: 10 },
    { title: "Masked", owner: "ann", pages: 20, author: 2 },
    { title: "His", owner: "bob", pages: 99 }
  ];
  create Stock { shop: "a", shelf: 1, units: 4 }`);

/** Ann has three books and Bob, the administrator, one. The first has a value of every kind, and the second nulls. */
export function library(options: FcOptions, changes: Partial<AppSetup> = {}): AppSetup {
  const entities = [Size, Author, Book, Note, Stock, Complaint];
  return { entities, providers, seed, options: { marks, operations, ...options }, ...changes };
}

/** Sets a header after the handler has run, and wraps the body. */
export const envelope: NestInterceptor = {
  intercept: (context, next: CallHandler) =>
    next.handle().pipe(
      tap(() => context.switchToHttp().getResponse().header('X-Wrapped', 'yes')),
      map((data: unknown) => ({ data })),
    ),
};
