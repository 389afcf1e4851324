import { describe, expect, it } from '@jest/globals';
import { IdempotencyRecord } from 'fatcoach';
import { startApp, useApp } from '../support/index.js';
import { ANN, library } from './library.js';
import { ask, data, failure } from './requests.js';

const app = useApp(library({ resetEach: true }));
const write = (query: string, variables?: object) => data(app.as(ANN), query, variables);
const notes = async () => (await app.sql('select text from note order by id')).map(({ text }) => text);

const CREATE = `createBook(data: { title: "n", pages: 1, who: "ann", author: 1, notes: [{ text: "t" }], tags: ["new"] })`;

describe('a mutation', () => {
  it('creates an island, and answers with the row', async () => {
    expect(await write(`mutation { ${CREATE} { title author { name } notes { text } tags { code } } }`)).toEqual({
      createBook: { title: 'n', author: { name: 'Ada' }, notes: [{ text: 't' }], tags: [{ code: 'new' }] },
    });
    expect(await notes()).toEqual(['one', 'two', 't']);
  });

  it('changes collections', async () => {
    const query = `mutation ($data: BookUpdateInput!) {
      updateBook(rowId: 1, data: $data) { notes { text } tags { code } notesAggregate { count } }
    }`;
    const notesOps = { add: [{ text: 'three' }], set: [{ rowId: 1, text: 'uno' }], del: [2] };
    expect(
      (await write(query, { data: { notes: notesOps, tags: { add: ['new'], del: ['old'] } } })).updateBook,
    ).toEqual({
      notes: [{ text: 'uno' }, { text: 'three' }],
      tags: [{ code: 'new' }],
      notesAggregate: { count: 2 },
    });
    await write(query, { data: { notes: { replace: [{ rowId: 1 }, { text: 'four' }] }, tags: { replace: [] } } });
    expect(await notes()).toEqual(['uno', 'four']);
    await write(query, { data: { notes: { replace: [{ rowId: 1, text: 'eins' }] } } });
    expect(await notes()).toEqual(['eins']);
    expect(await app.sql('select * from book_tags')).toEqual([]);

    const both = { notes: { replace: [], del: [1] } };
    expect(await failure(app.as(ANN), query, { data: both })).toMatchObject({ code: 'INVALID_VALUE' });
  });

  it('clears a field that is null, and leaves one alone whose variable is absent', async () => {
    const query = 'mutation ($genre: BookGenre) { updateBook(rowId: 2, data: { genre: $genre }) { genre } }';
    expect(await write(query, {})).toEqual({ updateBook: { genre: 'poetry' } });
    expect(await write(query, { genre: 'prose' })).toEqual({ updateBook: { genre: 'prose' } });
    expect(await write(query, { genre: null })).toEqual({ updateBook: { genre: null } });
  });

  it('takes where as a precondition', async () => {
    const query = 'mutation ($n: Int) { deleteBook(rowId: 1, where: { pages: { eq: $n } }) { notes { text } } }';
    expect(await failure(app.as(ANN), query, { n: 31 })).toMatchObject({ code: 'CONFLICT' });
    expect(await failure(app.as(ANN), query, {})).toMatchObject({ code: 'MISSING_ARGUMENT' });
    expect(await notes()).toEqual(['one', 'two']);
    expect((await write(query, { n: 30 })).deleteBook.notes).toHaveLength(2);
    expect(await notes()).toEqual([]);
  });

  it('upserts by a key, and writes a detail by itself', async () => {
    await write(`mutation {
      a: upsertTag(by: code, data: { code: "old", label: "Old" }) { code }
      b: upsertTag(by: [rowId], data: { rowId: "rare", label: "Rare" }) { code }
      createNote(data: { book: 2, text: "three" }) { book { title } }
    }`);
    expect(await app.sql('select code from tag where label is not null order by code')).toEqual([
      { code: 'old' },
      { code: 'rare' },
    ]);
    expect(await app.sql('select text from note where book_id = 2')).toEqual([{ text: 'three' }]);
  });

  it('shares one transaction with the others of its document', async () => {
    const answer = await ask(
      app.as(ANN),
      `mutation { ${CREATE} { title } give: updateBook(rowId: 1, data: { who: "bob" }) { who } }`,
    );
    expect(answer).toMatchObject({ data: null, errors: [{ path: ['give'], extensions: { code: 'FORBIDDEN' } }] });
    expect(await notes()).toEqual(['one', 'two']);
  });

  it('reports each fault of its data', async () => {
    const query =
      'mutation { updateBook(rowId: 1, data: { title: null, notes: { set: [{ rowId: 1, text: null }] } }) { title } }';
    const { code, issues } = await failure(app.as(ANN), query);
    expect([code, issues.map(({ path }: { path: string }) => path)]).toEqual([
      'INVALID_VALUE',
      ['title', 'notes.set[0].text'],
    ]);
  });

  it("words a fault in GraphQL's terms", async () => {
    const query = 'mutation { updateBook(rowId: 1, data: { notes: { set: [{ text: "x" }] } }) { id } }';
    expect((await failure(app.as(ANN), query)).message).toBe('"notes.set[0].rowId": is required.');
  });

  it('takes effect once under an idempotency key', async () => {
    const setup = library({ options: { idempotency: true } });
    const own = await startApp({ ...setup, entities: [...(setup.entities ?? []), IdempotencyRecord] });
    const caller = own.as(ANN).withHeaders({ 'idempotency-key': 'k1' });
    const query = `mutation { ${CREATE} { rowId notesConnection { totalCount } } }`;
    expect(await data(caller, query)).toEqual(await data(caller, query));
    expect(await own.sql("select title from book where title = 'n'")).toHaveLength(1);
  });
});
