import { beforeAll, describe, expect, it } from '@jest/globals';
import { createClient, type Client, type QueryBuilder } from 'fatcoach/client';
import { useApp } from '../support/index.js';
import { librarySetup } from './library.js';

const app = useApp(librarySetup());
let client: Client;
let books: QueryBuilder<'Book', 'title'>;

const titles = async (query: { many(): Promise<{ title: unknown }[]> }): Promise<unknown[]> =>
  (await query.many()).map((book) => book.title);

beforeAll(() => {
  client = createClient({ url: `${app.url}/fc` });
  books = client.from('Book').select('title');
});

describe('the query builder', () => {
  it('selects every field until told which', async () => {
    expect(await client.from('Book').one()).toEqual({ '@id': 1, title: 'Dunes', pages: 300 });
    expect(await books.select('author').one()).toEqual({ '@id': 1, title: 'Dunes', author: 1 });
  });

  it('adds up filters and sort keys, and leaves earlier builders as they were', async () => {
    const long = books.where({ pages: { $gte: 100 } }).sort('pages');
    expect(await titles(long.where({ author: { name: 'Omar' } }))).toEqual(['Clocks', 'Eels']);
    expect(await titles(long.sort('title desc').limit(3).offset(1))).toEqual(['Attics', 'Dunes', 'Eels']);
    expect(await titles(long)).toEqual(['Attics', 'Clocks', 'Dunes', 'Eels']);
  });

  it('keeps a condition in text to itself', async () => {
    const either = books.where`pages < ${100} or contains(title, ${'Ee'}) // short`;
    expect(await titles(either)).toEqual(['Eels', 'Bees']);
    expect(await titles(either.where({ author: null }))).toEqual(['Bees']);
  });

  it.each([
    [undefined, 5],
    [null, 5],
    [false, 5],
    ['', 5],
    [0, 0],
    [120, 2],
  ])('decides on a conditional step for %p', async (pages, count) => {
    expect(await books.when(pages, (query, given) => query.where({ pages: given })).count()).toBe(count);
  });

  it('includes relations, refined for each parent', async () => {
    const authors = client.from('Author').include('books', (own) =>
      own
        .where({ pages: { $lt: 400 } })
        .sort('pages desc')
        .limit(1)
        .select('title')
        .include('tags'),
    );
    expect(await authors.many()).toEqual([
      { '@id': 1, name: 'Ines', books: [{ '@id': 1, title: 'Dunes', tags: [] }] },
      { '@id': 2, name: 'Omar', books: [{ '@id': 4, title: 'Clocks', tags: [] }] },
    ]);
  });

  it('gives one row, a row by id, or a count', async () => {
    const page = books.sort('title').limit(2).page(2);
    expect(await titles(page)).toEqual(['Clocks', 'Dunes']);
    expect([await page.one(), await page.count()]).toEqual([{ '@id': 4, title: 'Clocks' }, 5]);
    expect(await page.find(5)).toEqual({ '@id': 5, title: 'Bees' });
    const none = books.where({ pages: 1 });
    expect([await none.one(), await none.find(5), await none.count()]).toEqual([null, null, 0]);
  });

  it('walks through pages', async () => {
    const seen: unknown[][] = [];
    for await (const { items } of books.sort('title').limit(3).pages()) seen.push(items.map((book) => book.title));
    expect(seen).toEqual([
      ['Attics', 'Bees', 'Clocks'],
      ['Dunes', 'Eels'],
    ]);
  });

  it('puts no value in the text', () => {
    expect(books.where({ title: 'x' }).where`pages > ${7}`.sort('pages').limit(3).toRequest()).toEqual({
      code: 'query Book | ?p1 and (pages >  ?p2 \n) | sort ?p3 limit ?p4 { title }',
      args: { p1: { title: 'x' }, p2: 7, p3: ['pages'], p4: 3 },
    });
  });

  it.each(['title, pages', 'title`, `pages'])('sends %s as one name', async (name) => {
    await expect(books.select(name).many()).rejects.toMatchObject({ code: 'UNKNOWN_NAME' });
  });
});

describe('the helpers of an entity', () => {
  it('insert, upsert, update and delete', async () => {
    const authors = client.entity('Author');
    expect(await authors.insert({ name: 'Yui' })).toEqual({ '@id': 3 });
    expect(await authors.insert([{ name: 'Zoe' }])).toEqual([{ '@id': 4 }]);
    expect(await authors.upsert(['name'], [{ name: 'Zoe' }, { name: 'Abe' }])).toEqual([{ '@id': 4 }, { '@id': 5 }]);
    await authors.update(3, { name: 'Yuki' });
    await authors.delete(4);
    expect(await app.sql('select name from author where id > 2 order by id')).toEqual([
      { name: 'Yuki' },
      { name: 'Abe' },
    ]);
    expect(await authors.query().count()).toBe(4);
  });

  it('write by filter', async () => {
    expect(await client.entity('Book').updateWhere({ pages: 120 }, { pages: 90 })).toEqual({ count: 2 });
    expect(await client.entity('Book').deleteWhere({ pages: { $lt: 100 } })).toEqual({ count: 3 });
    expect(await titles(books)).toEqual(['Dunes', 'Eels']);
  });

  it('refuse a filter that would lose a condition', async () => {
    const filter = { pages: 120, $or: [{ author: undefined, title: { $ne: '' } }] };
    await expect(client.entity('Book').deleteWhere(filter)).rejects.toThrow('"author" is undefined');
    await expect(client.entity('Book').updateWhere(filter, { pages: 1 })).rejects.toThrow('"author" is undefined');
    expect(await books.where({ pages: 120 }).count()).toBe(2);
  });

  it('link and unlink collections and references', async () => {
    const shelf = client.entity('Book');
    const links = client.from('Book').select('author', 'tags');
    await shelf.link(5, 'tags', ['new', 'signed']);
    await shelf.link(5, 'author', 2);
    expect(await links.find(5)).toEqual({ '@id': 5, author: 2, tags: ['new', 'signed'] });
    await shelf.unlink(5, 'tags', ['new']);
    await shelf.unlink(5, 'author', 2);
    expect(await links.find(5)).toEqual({ '@id': 5, author: null, tags: ['signed'] });
  });
});
