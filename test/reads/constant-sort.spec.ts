import { expect, it } from '@jest/globals';
import { librarySetup } from '../client/library.js';
import { useApp } from '../support/index.js';

const app = useApp(librarySetup());

it.each(['can(update)', 'pages < null', 'pages in []'])(
  'passes over the sort key %s, which is the same for every row',
  async (key) => {
    expect(await app.query(`Book sort ${key}, title limit 2 with cursors { title }`)).toMatchObject({
      items: [{ title: 'Attics' }, { title: 'Bees' }],
    });
  },
);
