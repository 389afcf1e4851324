import { p } from '@mikro-orm/core';
import { LINKED, mark, markDetail, modelSetup, OWNED, table } from '../access/define.js';
import { type AppSetup, type Json, trustedScript } from '../support/index.js';

/* Authors, whose fee only Bob may read, and books, which each belong to Ann or to Bob. */

export const ANN = { user: 'ann' };
export const BOB = { user: 'bob' };

const ROWS = `
  create Author [{ name: "Ada", fee: 9.5 }, { name: "Bea", fee: 1 }]
  create Tag [{ code: "old" }, { code: "new" }]
  create Book [
    { title: "c", pages: 30, who: "ann", author: 1, notes: [{ text: "one" }, { text: "two" }], tags: ["old"] },
    { title: "a", pages: 10, who: "ann", author: 2, genre: "poetry" },
    { title: "b", pages: 20, who: "ann", author: 2, genre: "prose" },
    { title: "x", pages: 99, who: "bob", author: 1 },
  ]`;

export function library({ options, ...setup }: Partial<AppSetup> = {}): AppSetup {
  const Author: Json = table('Author', {
    name: p.string().comment('As it is printed.'),
    fee: p.decimal().precision(8).scale(2),
    books: () => p.oneToMany(Book).mappedBy('author'),
  });
  const Book: Json = table('Book', {
    title: p.string(),
    pages: p.integer(),
    who: p.string(),
    genre: p.enum(['poetry', 'prose']).nullable(),
    author: () => p.manyToOne(Author),
    notes: () => p.oneToMany(Note).mappedBy('book'),
    tags: () => p.manyToMany(Tag).owner(),
  });
  const Note: Json = table('Note', { text: p.string(), book: () => p.manyToOne(Book) });
  const Tag = table('Tag', { code: p.string().primary(), label: p.string().nullable() }, { keyed: true });
  const isBob = ({ user }: Json) => user === 'bob';
  const own = { read: 'who == $user', write: 'who == $user' };
  const marks = [
    mark(Author, { books: LINKED, fee: { access: { read: isBob } } }, { access: { read: true } }),
    mark(Book, { author: LINKED, notes: OWNED, tags: LINKED }, { access: own }),
    markDetail(Note),
    mark(Tag),
  ];
  return modelSetup(marks, { seed: trustedScript(ROWS), ...setup, options: { graphql: true, ...options } });
}

/** What `as(context)` sends, for a client of another library. */
export function headersOf(context: object): Record<string, string> {
  return { 'x-context': encodeURIComponent(JSON.stringify(context)) };
}
