import { afterAll, beforeAll, expect, it } from '@jest/globals';
import { startLibrary, restock } from '../client/library.js';
import type { TestApp } from '../support/index.js';

let app: TestApp;

beforeAll(async () => {
  app = await startLibrary();
  await restock(app);
});
afterAll(() => app.close());

it.each(['can(update)', 'pages < null', 'pages in []'])(
  'passes over the sort key %s, which is the same for every row',
  async (key) => {
    expect(await app.query(`Book sort ${key}, title limit 2 with cursors { title }`)).toMatchObject({
      items: [{ title: 'Attics' }, { title: 'Bees' }],
    });
  },
);
