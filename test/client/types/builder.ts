import { createClient } from 'fatcoach/client';
import { typeOf } from './same.js';

const client = createClient({ url: '/fc' });
const books = client.from('Book');
const titles = books.select('title');
declare const search: string | undefined;

typeOf(await books.many()).is<{ '@id': number; title: string; pages: number | null; price: string }[]>();
typeOf(await titles.one()).is<{ '@id': number; title: string } | null>();
typeOf(await titles.select('author', 'tags').find(1)).is<{
  '@id': number;
  title: string;
  author: number;
  tags: string[];
} | null>();
typeOf(await client.from('Author').select('*', 'biography', '@type').many()).is<
  { '@id': number; name: string; biography: string | null; '@type': string }[]
>();
typeOf(await books.count()).is<number>();
typeOf(await titles.when(search, (query, title) => query.where({ title }).limit(1)).many()).is<
  { '@id': number; title: string }[]
>();

type Named = { '@id': number; name: string };
typeOf(await titles.include('author').many()).is<{ '@id': number; title: string; author: Named }[]>();
typeOf(await titles.include('author', (author) => author.where({ name: 'X' })).many()).is<
  { '@id': number; title: string; author: Named | null }[]
>();
typeOf(
  await client
    .from('Author')
    .include('mentor')
    .include('books', (own) => own.sort('pages desc').limit(2).select('price').include('tags'))
    .many(),
).is<
  {
    '@id': number;
    name: string;
    mentor: Named | null;
    books: { '@id': number; price: string; tags: { '@id': string }[] }[];
  }[]
>();

for await (const page of titles.pages()) typeOf(page.items).is<{ '@id': number; title: string }[]>();

books.where({ title: { $ilike: 'a%' }, pages: null, author: 1, $or: [{ price: { $lt: 5 } }, { '@id': { $in: [1] } }] });
books.where({ author: { mentor: { name: 'X' } }, chapters: { $every: { heading: { $ne: '' } } }, tags: 'new' });
books.sort('author.mentor.name desc nulls last', 'title', '@id asc');
books.where({ title: { $search: 'a b', $contains: 'a' }, pages: { $between: [1, 9] }, tags: { $size: 0 } });
books.where({ author: { books: { $size: { $gt: 2 }, $sum: { pages: { $lt: 500 } } } } });
books.sort('count(chapters) desc', 'max(author.books.pages)');
void books.where`count(chapters) > ${3}`;

// @ts-expect-error no such entity
client.from('Books');
// @ts-expect-error no such field
books.select('titel');
// @ts-expect-error no such field in a filter
books.where({ titel: 'X' });
// @ts-expect-error no such field in a nested filter
books.where({ author: { nam: 'X' } });
// @ts-expect-error a value of the wrong type
books.where({ pages: { $gt: 'many' } });
// @ts-expect-error a pattern on a number
books.where({ pages: { $like: '1%' } });
// @ts-expect-error a search in a number
books.where({ pages: { $search: '1' } });
// @ts-expect-error a range with one end
books.where({ pages: { $between: [1] } });
// @ts-expect-error a key of something that is not JSON
books.where({ title: { $hasKey: 'a' } });
// @ts-expect-error the size of a reference
books.where({ author: { $size: 1 } });
// @ts-expect-error a count of a field
books.sort('count(title)');
// @ts-expect-error a quantifier on a reference
books.where({ author: { $some: {} } });
// @ts-expect-error text has to be a template, so that values are bound
books.where('pages > 1');
// @ts-expect-error a sort through a collection
books.sort('chapters.heading');
// @ts-expect-error no such direction
books.sort('title down');
// @ts-expect-error a field is not a relation
books.include('title');
// @ts-expect-error a field of the wrong entity
books.include('author', (author) => author.select('title'));
// @ts-expect-error an id of the wrong type
await books.find('one');

const shelf = client.entity('Book');
typeOf((await shelf.insert({ title: 'X', author: 1 }))['@id']).is<number>();
typeOf((await shelf.insert([{ title: 'X', author: 1 }])).map((row) => row['@id'])).is<number[]>();
typeOf(await shelf.updateWhere({ pages: null }, { pages: 0 })).is<{ count: number }>();
await shelf.link(1, 'tags', ['new']);
await shelf.unlink(1, 'author', 2);

// @ts-expect-error a required field is missing
await shelf.insert({ title: 'X' });
// @ts-expect-error no such field in data
await shelf.update(1, { titel: 'X' });
// @ts-expect-error no such field in a key
await shelf.upsert(['isbn'], { title: 'X', author: 1 });
// @ts-expect-error an owned relation has no links
await shelf.link(1, 'chapters', [1]);
// @ts-expect-error ids of the wrong type
await shelf.link(1, 'tags', [1]);

const book = await client.from('Book').select('title', 'pages', 'tags').include('author').include('chapters').find(1);
if (book) {
  await shelf.save(book, structuredClone(book));
  await shelf.save(book, { ...book, author: 2, chapters: [...book.chapters, { title: 'New' }] });
  // @ts-expect-error a value of the wrong type
  await shelf.save(book, { ...book, title: 1 });
}
await shelf.upsert(['@id'], [{ '@id': 1, title: 'X', author: 1 }]);
