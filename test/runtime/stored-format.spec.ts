import { expect, it } from '@jest/globals';
import { master, startSite, type Site } from './site.js';

// As format 1 stores it. Databases hold this text and these tables, so neither may change without a new format.
const FORMAT_1 =
  '[{"name":"BlogPost","role":"master","access":{"read":"not isDraft"},"fields":{' +
  '"isDraft":{"type":"boolean","default":false},"mainAuthor":{"type":"linked","entity":"Writer"},' +
  '"coAuthors":{"type":"linked","entity":"Writer","many":true},' +
  '"notes":{"type":"owned","entity":"Note","many":true}}},' +
  '{"name":"Note","role":"detail","fields":{"words":{"type":"text","length":20}}}]';

const TABLES = [
  'create table fcm_blog_post (id integer, is_draft boolean, main_author_id integer)',
  'create table fcm_blog_post__co_authors (source_id integer, target_id integer)',
  'create table fcm_note (id integer, _parent_id integer, words varchar(20))',
  'insert into fcm_blog_post values (1, false, 1), (2, true, 1)',
  'insert into fcm_blog_post__co_authors values (1, 2)',
  `insert into fcm_note values (1, 1, 'kept')`,
];

async function store(site: Site, format: number, entities: string): Promise<void> {
  await site.sql('insert into fc_runtime_model (id, format, revision, entities) values (1, $1, 4, $2)', [
    format,
    entities,
  ]);
}

it('reads format 1', async () => {
  const site = await startSite();
  for (const statement of TABLES) await site.sql(statement);
  await store(site, 1, FORMAT_1);
  const restarted = await site.another();
  expect(await restarted.query('BlogPost { mainAuthor { name }, coAuthors { name }, notes { words } }')).toMatchObject([
    { mainAuthor: { name: 'Ann' }, coAuthors: [{ name: 'Bob' }], notes: [{ words: 'kept' }] },
  ]);
});

it('writes format 1', async () => {
  const site = await startSite();
  await site.define(...JSON.parse(FORMAT_1));
  expect(await site.sql('select * from fc_runtime_model')).toEqual([
    { id: 1, format: 1, revision: 1, entities: FORMAT_1 },
  ]);
});

it('neither starts on a later format nor writes over it, and goes on serving what it has', async () => {
  const site = await startSite();
  await store(site, 2, '{}');
  await expect(site.another()).rejects.toThrow('format 2');
  expect((await site.refusal({ entities: [master('Page', {})] })).errorCode).toBe('UNAVAILABLE');
  expect((await site.fails.query('Page { id }')).errorCode).toBe('UNKNOWN_NAME');
  expect(await site.query('Writer { name }')).toHaveLength(2);
});

it('does not start where the code has lost an entity that the model links to', async () => {
  const site = await startSite();
  await store(site, 1, FORMAT_1.replace('Writer', 'Author'));
  await expect(site.another()).rejects.toThrow('BlogPost.fields.mainAuthor.entity');
});
