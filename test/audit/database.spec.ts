import { expect, it } from '@jest/globals';
import { p } from '@mikro-orm/core';
import { auditEngine, Engine } from '#engine';
import { LINKED, mark, markDetail, modelSetup, OWNED, serve, table, warnings } from '../access/define.js';
import {
  createDatabase,
  databaseEngine,
  type Json,
  onlyOn,
  startApp,
  type TestApp,
  afterTest,
} from '../support/index.js';

async function findings(app: TestApp, kind: string): Promise<string[]> {
  const audit = await auditEngine(app.nest.get(Engine), true);
  return audit.findings.filter((each) => each.kind === kind).map(({ place, message }) => `${place}: ${message}`);
}

/** Over tables that are made by hand, and without constraints, for which MySQL would make indexes. */
async function serveOver(tables: string, marks: Json[], unmarked: Json[] = []): Promise<TestApp> {
  const database = await createDatabase();
  afterTest(() => database.drop());
  await database.sql(tables);
  return startApp({ ...modelSetup(marks, { unmarked }), database });
}

it('gives the warnings of the start-up', async () => {
  const logged = warnings();
  const app = await serve([mark(table('Account', { passwordHash: p.string() }))]);
  expect(logged).toEqual([expect.stringContaining('Account.passwordHash: it is named like a secret')]);
  expect(await findings(app, 'model')).toEqual(logged);
});

it('finds nothing in tables that the ORM made, of any type', async () => {
  const types = 'string text uuid integer bigint smallint float double decimal boolean date time datetime json blob';
  const columns = Object.fromEntries(types.split(' ').map((type) => [`a_${type}`, (p as Json)[type]()]));
  const Spot = table('Spot', { city: p.string() }, { embeddable: true });
  const Base = table('Base', { ...columns, list: p.array(), state: p.enum(['a', 'b']) }, { inheritance: 'tpt' });
  const more = { home: () => p.embedded(Spot), away: () => p.embedded(Spot).object(), twice: p.integer().formula('2') };
  const app = await serve([mark(Base), mark(table('Leaf', more, { extends: Base }))], { unmarked: [Spot] });
  expect(await findings(app, 'mapping')).toEqual([]);
});

it('finds each way in which a table differs from its mapping', async () => {
  const Item = table('Item', { name: p.string(), stock: p.integer(), note: p.string().nullable(), twice: p.integer() });
  const app = await serveOver(
    `create table item (id integer primary key, stock text, note text not null, extra integer not null, spare integer,
      twice integer generated always as (extra * 2) stored)`,
    [mark(Item), mark(table('Gone', {}))],
    [table('Unmarked', {})],
  );
  expect(await findings(app, 'mapping')).toEqual([
    'Gone: its table "gone" is missing.',
    'Item: the column "extra" of "item" is required, and no property maps it.',
    'Item.name: its column "name" of "item" is missing.',
    'Item.note: its column "note" of "item" takes no null, and is mapped as nullable.',
    expect.stringMatching(/^Item.stock: its column "stock" of "item" is text, and is mapped as int/i),
    'Item.twice: its column "twice" of "item" is generated. Map it with "generated".',
  ]);
});

function library(): Json[] {
  const Shelf = table('Shelf', { room: p.integer().primary(), slot: p.integer().primary() }, { keyed: true });
  const Tag = table('Tag', {});
  const Book: Json = table('Book', {
    shelf: () => p.manyToOne(Shelf),
    topic: () => p.manyToOne(Tag).nullable(),
    unmarked: () => p.manyToOne(Tag),
    tags: () => p.manyToMany(Tag),
    pages: () => p.oneToMany(Page).mappedBy('book'),
    cover: () => p.oneToOne(Cover).mappedBy('book'),
  });
  const Page: Json = table('Page', { book: () => p.manyToOne(Book) });
  const Cover: Json = table('Cover', { book: () => p.oneToOne(Book).owner().primary() }, { keyed: true });
  const relations = { shelf: LINKED, topic: LINKED, tags: LINKED, pages: OWNED, cover: OWNED };
  return [mark(Shelf), mark(Tag), mark(Book, relations), markDetail(Page), markDetail(Cover)];
}

const LIBRARY = `
  create table shelf (room integer, slot integer, primary key (room, slot));
  create table tag (id integer primary key);
  create table book (id integer primary key, shelf_room integer, shelf_slot integer, topic_id integer, unmarked_id integer);
  create table book_tags (book_id integer, tag_id integer, primary key (book_id, tag_id));
  create table page (id integer primary key, book_id integer);
  create table cover (book_id integer primary key)`;

it('finds the keys of marked relations that no index starts with', async () => {
  const app = await serveOver(
    `${LIBRARY}; create index a on page (id, book_id); create index b on book (shelf_room)`,
    library(),
  );
  expect(await findings(app, 'index')).toEqual([
    'Book.shelf: no index of "book" starts with (shelf_room, shelf_slot).',
    'Book.tags: no index of "book_tags" starts with (tag_id).',
    'Book.topic: no index of "book" starts with (topic_id).',
    'Page.book: no index of "page" starts with (book_id).',
  ]);

  await app.sql(`create index c on book (shelf_slot, shelf_room); create index d on book_tags (tag_id);
    create index e on book (topic_id, id); create unique index f on page (book_id)`);
  expect(await findings(app, 'index')).toEqual([]);
});

onlyOn(['postgresql', 'sqlite'], 'only they have partial indexes').it(
  'does not count an index of some rows or of an expression',
  async () => {
    const app = await serveOver(
      `${LIBRARY}; create index a on page (book_id) where id > 5; create index b on page ((id + 1), book_id);
      create index c on book (topic_id) where topic_id is not null`,
      library(),
    );
    const found = (await findings(app, 'index')).join();
    expect(found).toContain('Page.book');
    expect(found.includes('Book.topic')).toBe(databaseEngine === 'sqlite');
  },
);
