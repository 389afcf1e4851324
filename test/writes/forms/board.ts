import { p } from '@mikro-orm/core';
import { LINKED, mark, markDetail, OWNED, serve, table } from '../../access/define.js';
import type { AppSetup, Json, TestApp } from '../../support/index.js';

export const rows = async (app: TestApp, sql: string) => (await app.sql(sql)).map((row) => Object.values(row));

interface Options extends Omit<AppSetup, 'entities'> {
  /** More for the marks, and for the ORM's definition, of a card. */
  card?: { marks?: Json; properties?: Json; options?: Json };
  lane?: { marks?: Json; properties?: Json; eager?: boolean };
}

/** Boards own lanes, which own cards, which own notes. Board 1 has lanes 1 and 2, and board 2 has lane 3. */
export async function serveBoards({ card = {}, lane = {}, ...setup }: Options = {}): Promise<TestApp> {
  const Label = table('Label', { name: p.string().unique() });
  const Board: Json = table('Board', {
    title: p.string(),
    lockVersion: p.integer().version(),
    lanes: () => p.oneToMany(Lane).mappedBy('board').orphanRemoval(),
    labels: () => p.manyToMany(Label),
  });
  const Lane: Json = table('Lane', {
    title: p.string().default(''),
    board: () => p.manyToOne(Board),
    cards: () =>
      p
        .oneToMany(Card)
        .mappedBy('lane')
        .orphanRemoval()
        .eager(lane.eager ?? false),
  });
  const Card: Json = table(
    'Card',
    {
      title: p.string(),
      place: p.integer(),
      lane: () => p.manyToOne(Lane),
      notes: () => p.oneToMany(Note).mappedBy('card').orphanRemoval(),
    },
    { uniques: [{ properties: ['lane', 'place'] }], ...card.options },
  );
  const Note: Json = table('Note', { text: p.string(), card: () => p.manyToOne(Card) });
  return serve(
    [
      mark(Label),
      mark(Board, { lanes: OWNED, labels: LINKED }),
      markDetail(Lane, { cards: OWNED, ...lane.properties }, lane.marks),
      markDetail(Card, { notes: OWNED, ...card.properties }, card.marks),
      markDetail(Note),
    ],
    {
      seed: `insert into label (name) values ('bug'), ('idea'), ('urgent');
        insert into board (title) values ('one'), ('two');
        insert into board_labels (board_id, label_id) values (1, 1), (1, 2);
        insert into lane (title, board_id) values ('to do', 1), ('done', 1), ('other', 2);
        insert into card (title, place, lane_id) values ('a', 1, 1), ('b', 2, 1), ('c', 3, 1), ('d', 1, 2), ('e', 1, 3);
        insert into note (text, card_id) values ('kept', 1)`,
      ...setup,
    },
  );
}

export const BOARD =
  'Board @id == 1 { title, lockVersion, labels { name }, lanes { title, cards sort place { title, place } } }';

/** Reads board 1, lets `edit` change it, and gives the request that sends it back. */
export async function edited(app: TestApp, edit: (form: Json) => unknown): Promise<[string, Json]> {
  const form = await app.query(BOARD);
  edit(form);
  return ['Board @id == 1 ?form', { form }];
}

/** Each card as `lane.place title`. */
export async function cards(app: TestApp): Promise<string[]> {
  const stored = await rows(app, 'select lane_id, place, title from card order by lane_id, place');
  return stored.map(([lane, place, title]) => `${lane}.${place} ${title}`);
}

export const renumber = (form: Json) =>
  form.lanes.forEach((lane: Json) => lane.cards.forEach((card: Json, index: number) => (card.place = index + 1)));
