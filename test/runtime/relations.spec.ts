import { expect, it } from '@jest/globals';
import { getInstruction } from 'fatcoach';
import { detail, master, Person, startSite, TEXT } from './site.js';

it('owns references and collections, to any depth', async () => {
  const site = await startSite();
  await site.define(
    master('Page', {
      seo: { type: 'owned', entity: 'Seo', replace: true },
      blocks: { type: 'owned', entity: 'Block', many: true },
    }),
    detail('Seo', { words: TEXT }),
    detail(
      'Block',
      { name: TEXT, items: { type: 'owned', entity: 'Item', many: true } },
      { unique: [['@parent', 'name']] },
    ),
    detail('Item', { text: TEXT }),
  );
  await site.create('Page { seo: { words: "w" }, blocks: [{ name: "a", items: [{ text: "x" }] }] }');
  await site.update('Page @id == 1 { seo: { words: "v" } }');
  expect(await site.query('Item { text, @parent { name, @parent { seo { words } } } }')).toMatchObject([
    { text: 'x', '@parent': { name: 'a', '@parent': { seo: { words: 'v' } } } },
  ]);
  expect((await site.fails.create('Page { blocks: [{ name: "a" }, { name: "a" }] }')).errorCode).toBe('CONFLICT');

  await site.delete('Page @id == 1');
  for (const table of ['seo', 'block', 'item']) expect(await site.sql(`select id from fcm_${table}`)).toEqual([]);
});

it('links run-time entities from both ends', async () => {
  const site = await startSite();
  await site.define(
    master('Tag', { name: TEXT, pages: { type: 'linked', entity: 'Page', many: true, inverseOf: 'tags' } }),
    master('Page', {
      name: TEXT,
      tags: { type: 'linked', entity: 'Tag', many: true },
      related: { type: 'linked', entity: 'Page', many: true },
      parent: { type: 'linked', entity: 'Page', nullable: true },
      children: { type: 'linked', entity: 'Page', many: true, inverseOf: 'parent' },
      next: { type: 'linked', entity: 'Page', nullable: true, unique: true },
      previous: { type: 'linked', entity: 'Page', inverseOf: 'next' },
    }),
  );
  await site.create('Tag { name: "t" }');
  await site.create('Page { name: "a", tags: [1] }');
  await site.create('Page { name: "b", parent: 1, next: 1, related: [1] }');

  const a = { name: 'a' };
  const b = { name: 'b' };
  expect(await site.query('Page { children { name }, previous { name }, related { name } }')).toMatchObject([
    { children: [b], previous: b, related: [] },
    { children: [], previous: null, related: [a] },
  ]);
  expect(await site.query('Tag @id == 1 { pages { name } }')).toMatchObject({ pages: [a] });
});

it('links to coded entities with foreign keys, and leaves their metadata as it was', async () => {
  const site = await startSite();
  await site.define(
    master('Book', {
      author: { type: 'linked', entity: 'Writer' },
      editor: { type: 'linked', entity: 'Writer', nullable: true },
      readers: { type: 'linked', entity: 'Writer', many: true },
      shelf: { type: 'linked', entity: 'Shelf' },
    }),
  );
  await site.create('Shelf { room: 3, place: 4 }');
  await site.create('Book { author: 1, editor: 2, readers: [1, 2], shelf: [3, 4] }');
  await site.update('Book @id == 1 { readers: [2] }');
  const query = 'Book @id == 1 { editor { name }, readers { name }, shelf { place } }';
  expect(await site.query(query)).toMatchObject({ readers: [{ name: 'Bob' }], shelf: { place: 4 } });

  expect((await site.fails.delete('Writer @id == 1')).errorCode).toBe('CONFLICT');
  await site.delete('Writer @id == 2');
  expect(await site.query(query)).toMatchObject({ editor: null, readers: [] });
  await site.delete('Book @id == 1');
  expect(Object.keys(site.orm.getMetadata(Person).properties)).toEqual(['id', 'name']);
});

it('is closed until opened, and meets the instruction guards', async () => {
  const seen: string[] = [];
  const site = await startSite({
    access: { read: false, create: true },
    instructionGuards: [
      {
        canActivate(context) {
          const { action, entity } = getInstruction(context);
          seen.push(`${action} ${entity}`);
          return action !== 'delete';
        },
      },
    ],
  });
  await site.define(master('Closed', {}), master('Open', { name: TEXT }, { access: { read: true, write: true } }));
  expect((await site.fails.query('Closed { id }')).errorCode).toBe('FORBIDDEN');
  await site.create('Open { name: "a" }');
  expect((await site.fails.delete('Open @id == 1')).errorCode).toBe('FORBIDDEN');
  expect(seen).toEqual(expect.arrayContaining(['create Open', 'delete Open']));
});
