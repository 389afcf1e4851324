import { expect } from '@jest/globals';
import { postgresSettings } from '../setups/sessions.js';
import { onlyOn } from '../support/index.js';
import { column } from '../writes/results.js';
import { master, startSite, TEXT } from './site.js';

const { it } = onlyOn('postgresql', 'only it has schemas within a database');

it.each([
  ["MikroORM's option schema", { schema: 'site' }],
  ['the search path', postgresSettings('search_path=site,public')],
])('run-time models live in the schema that %s names', async (_, orm) => {
  const site = await startSite(
    {},
    { orm, beforeTables: 'create schema site', seed: `insert into site.writer (name) values ('Ann')` },
  );
  const author = { type: 'linked', entity: 'Writer' };
  await site.define(master('Post', { title: { ...TEXT, nullable: true }, author }));
  await site.create('Post { author: 1 }');
  expect((await site.refusal({ entities: [master('Post', { title: TEXT, author })] })).errorCode).toBe('CONFLICT');
  await site.define(master('Post', { title: { ...TEXT, nullable: true }, author, body: { ...TEXT, nullable: true } }));
  await site.update('Post @id == 1 { body: "b" }');

  const other = await site.twin();
  expect(await other.query('Post { body, author.name }')).toEqual([
    { '@id': 1, body: 'b', author: { '@id': 1, name: 'Ann' } },
  ]);
  expect(await column(site, `select distinct schemaname from pg_tables where tablename like 'fc%'`)).toEqual(['site']);

  await site.sql('create table site.fcm_page (id int)');
  expect((await site.refusal({ entities: [master('Page', {})] })).issues).toEqual([
    { path: 'fcm_page', message: 'a table of this name exists' },
  ]);
});
