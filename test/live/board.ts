import { p } from '@mikro-orm/core';
import { type FcOptions, type LiveOptions, rule } from 'fatcoach';
import { LINKED, mark, markDetail, modelSetup, OWNED, table } from '../access/define.js';
import { type AppSetup, type Json, trustedScript } from '../support/index.js';

export const [ANN, BOB] = [{ user: 'ann' }, { user: 'bob' }];

/** Ann has a seat on board 1, which has cards 1 and 2. Bob has one on board 2, which has card 3. */
const SEED = `
  create Person [{ name: "Ann" }, { name: "Bob" }]
  create Tag [{ name: "red" }, { name: "blue" }]
  create Board [{ name: "A", seats: [{ who: "ann" }] }, { name: "B", seats: [{ who: "bob" }] }]
  create Card { title: "a", board: 1, author: 1, tags: [1], notes: [{ text: "n1", votes: [{ up: true }] }] }
  create Card { title: "b", board: 1 }
  create Card { title: "z", board: 2, author: 2, notes: [{ text: "n2" }] }
  create Clock { tick: 0 }`;

export interface Board {
  readonly setup: AppSetup;
  readonly entities: Record<string, Json>;
  /** The user of each request or run that has met the rule for cards. */
  readonly asked: string[];
}

/** Cards on boards, which only those with a seat there can read. Anyone may write. */
export function board(
  live: LiveOptions = {},
  { options, ...more }: Partial<AppSetup> & { options?: FcOptions } = {},
): Board {
  const Person = table('Person', { name: p.string() });
  const Tag = table('Tag', { name: p.string(), cards: () => p.manyToMany(Card).mappedBy('tags') });
  const Board = table('Board', {
    name: p.string(),
    seats: () => p.oneToMany(Seat).mappedBy('board'),
    cards: () => p.oneToMany(Card).mappedBy('board'),
  });
  const Seat = table('Seat', { who: p.string(), board: () => p.manyToOne(Board) });
  const Card: Json = table('Card', {
    title: p.string(),
    body: p.text().nullable(),
    board: () => p.manyToOne(Board),
    author: () => p.manyToOne(Person).nullable().deleteRule('set null'),
    tags: () => p.manyToMany(Tag).inversedBy('cards'),
    notes: () => p.oneToMany(Note).mappedBy('card'),
  });
  const Note = table('Note', {
    text: p.string(),
    card: () => p.manyToOne(Card).deleteRule('cascade'),
    votes: () => p.oneToMany(Vote).mappedBy('note'),
  });
  const Vote = table('Vote', { up: p.boolean(), note: () => p.manyToOne(Note).deleteRule('cascade') });
  const Clock = table('Clock', { tick: p.integer() });

  const asked: string[] = [];
  const read = ({ user }: Json) => (
    asked.push(user),
    rule`${user === 'admin'} or some(board.seats, who == ${user ?? ''})`
  );
  const marks = [
    mark(Person),
    mark(Clock),
    mark(Tag, { cards: LINKED }),
    mark(Board, { seats: OWNED, cards: LINKED }),
    markDetail(Seat),
    mark(Card, { board: LINKED, author: LINKED, tags: LINKED, notes: OWNED }, { access: { read, write: true } }),
    markDetail(Note, { votes: OWNED }),
    markDetail(Vote),
  ];
  const setup = modelSetup(marks, {
    seed: trustedScript(SEED),
    ...more,
    options: { live: { pollMs: 0, ...live }, ...options },
  });
  return { setup, asked, entities: { Person, Tag, Board, Seat, Card, Note, Vote } };
}

export const TITLES = 'Card sort title { title }';
export const titlesIn = (cards: Json[]): string[] => cards.map(({ title }) => title);
