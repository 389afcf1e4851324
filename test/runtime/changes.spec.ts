import { expect, it } from '@jest/globals';
import type { EntityDefinition } from 'fatcoach';
import { detail, master, pathsOf, startSite, TEXT, type Site } from './site.js';

const FIELDS = {
  title: TEXT,
  note: { ...TEXT, nullable: true },
  spare: { ...TEXT, nullable: true, index: true },
  stars: { type: 'integer', default: 0 },
  state: { type: 'enum', values: ['draft', 'live', 'gone'] },
  editor: { type: 'linked', entity: 'Writer', nullable: true },
  readers: { type: 'linked', entity: 'Writer', many: true },
  comments: { type: 'owned', entity: 'Comment', many: true },
} as const;

const ROWS = [
  { title: 'a', note: 'n', state: 'draft', readers: [{ name: 'Ann' }], comments: [{ text: 'x' }, { text: 'y' }] },
  { title: 'a', note: null, state: 'live', readers: [], comments: [] },
];

/** The post with some fields changed, or removed where they are undefined. */
function post(changes: Partial<EntityDefinition['fields']> = {}): EntityDefinition {
  const fields = Object.entries({ ...FIELDS, ...changes }).filter(([, field]) => field);
  return master('Post', Object.fromEntries(fields) as EntityDefinition['fields']);
}

async function startWithPosts(): Promise<Site> {
  const site = await startSite();
  await site.define(post(), detail('Comment', { text: TEXT }));
  await site.create(`Post [
    { title: "a", note: "n", state: "draft", readers: [1], comments: [{ text: "x" }, { text: "y" }] },
    { title: "a", state: "live" }
  ]`);
  return site;
}

async function expectRowsKept(site: Site, revision: number): Promise<void> {
  expect(await site.query('Post { title, note, state, readers { name }, comments { text } }')).toMatchObject(ROWS);
  expect((await site.models.read()).revision).toBe(revision);
}

it('keeps all rows when fields and entities are added and types widened', async () => {
  const site = await startWithPosts();
  const changed = post({
    title: { type: 'text', nullable: true },
    stars: { type: 'bigint', default: 0 },
    state: { type: 'enum', values: ['archived', 'live', 'draft'] },
    kind: { type: 'enum', values: ['news', 'essay'], default: 'essay' },
    topic: { type: 'linked', entity: 'Topic', nullable: true },
  });
  await site.define(changed, master('Topic', { name: TEXT }));
  await expectRowsKept(site, 2);

  await site.create('Topic { name: "t" }');
  await site.update('Post @id == 2 { state: "archived", topic: 1, stars: 5000000000 }');
  const found = await site.query('Post @id == 2 { state, kind, stars, topic { name } }');
  expect(found).toMatchObject({ state: 'archived', kind: 'essay', stars: '5000000000', topic: { name: 't' } });
  await site.delete('Topic @id == 1');
  expect(await site.sql('select topic_id from fcm_post where id = 2')).toEqual([{ topic_id: null }]);
});

it('refuses to lose data, and says all that would be lost', async () => {
  const site = await startWithPosts();
  const entities = [
    post({
      title: { type: 'text', length: 10 },
      note: undefined,
      spare: TEXT,
      state: { type: 'enum', values: ['live'] },
      readers: undefined,
      comments: undefined,
      slug: TEXT,
    }),
  ];
  const change = { entities, remove: ['Comment'] };
  const refusal = await site.refusal(change);
  expect(refusal.errorCode).toBe('CONFLICT');
  expect(refusal.issues?.map(({ path, message }) => `${path}: ${message}`)).toEqual([
    'Comment: removing it would lose 2 rows',
    'Post.fields.title: another or a narrower type could lose its value in 2 rows',
    'Post.fields.note: removing it would lose its value in 1 row',
    'Post.fields.spare: it is null in 2 rows; give those a value first',
    'Post.fields.state: removing draft, gone would lose its value in 1 row',
    'Post.fields.readers: removing it would lose its value in 1 row',
    'Post.fields.slug: it would have no value in 2 rows; give it a default, or make it nullable',
  ]);
  await expect(site.models.preview(change)).rejects.toThrow(refusal.message);
  await expectRowsKept(site, 1);
});

it('refuses to move a detail to another owner', async () => {
  const site = await startWithPosts();
  const entities = [post({ comments: undefined }), master('Page', { comments: FIELDS.comments })];
  expect(pathsOf(await site.refusal({ entities }))).toEqual(['Comment']);
});

it('removes what holds no data', async () => {
  const site = await startWithPosts();
  const retyped = await site.refusal({ entities: [post({ spare: { type: 'date', nullable: true } })] });
  expect(retyped.message).toContain('remove the field first');
  await site.define(post({ spare: undefined, editor: undefined }));
  await site.define(post({ spare: { type: 'date', nullable: true } }));
  await expectRowsKept(site, 3);

  await site.delete('Post | id > 0 |');
  await site.models.apply({ remove: ['Post', 'Comment'] });
  expect((await site.fails.query('Post { id }')).errorCode).toBe('UNKNOWN_NAME');
  await expect(site.sql('select * from fcm_post')).rejects.toThrow();
  await site.define(post(), detail('Comment', {}));
  expect(await site.query('Post { id }')).toEqual([]);
});

it('leaves nothing behind when the database refuses a statement', async () => {
  const site = await startWithPosts();
  const topic = master('Topic', { name: TEXT });
  const extra = { ...TEXT, nullable: true };
  const refusal = await site.refusal({ entities: [post({ extra, title: { ...TEXT, unique: true } }), topic] });
  expect(refusal).toMatchObject({ errorCode: 'CONFLICT', message: expect.stringContaining('The database refused') });
  await expectRowsKept(site, 1);
  await site.define(post({ extra }), topic);
  await expectRowsKept(site, 2);
});

it('never takes over a table that it did not create', async () => {
  const site = await startSite();
  await site.sql('create table fcm_note (words varchar(9))');
  await site.sql(`insert into fcm_note values ('mine')`);
  expect(pathsOf(await site.refusal({ entities: [master('Note', {})] }))).toEqual(['fcm_note']);
  await site.define(master('Page', {}));
  await site.models.apply({ remove: ['Page'] });
  expect(await site.sql('select * from fcm_note')).toEqual([{ words: 'mine' }]);
});

it('runs no SQL for a new rule, and makes no revision for no change', async () => {
  const site = await startWithPosts();
  expect(await site.define(post())).toEqual({ revision: 1, sql: [] });
  expect(await site.query('Post { id }')).toHaveLength(2);
  expect(await site.define({ ...post(), access: { read: 'state == "live"' } })).toEqual({ revision: 2, sql: [] });
  expect(await site.query('Post { id }')).toMatchObject([{ id: 2 }]);
});

it("keeps its tables out of the app's own schema update", async () => {
  const site = await startWithPosts();
  expect(await site.orm.schema.getUpdateSchemaSQL()).not.toContain('fcm_');
  await site.orm.schema.update();
  await expectRowsKept(site, 1);
});
