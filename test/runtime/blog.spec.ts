import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, expect } from '@jest/globals';
import supertest from 'supertest';
import { AppModule } from '../../apps/demo/src/app.module.js';
import { ACCOUNTS } from '../../apps/demo/src/auth/accounts.js';
import { afterTest, createDatabase, onlyOn, requestsTo, startModule, type Requests } from '../support/index.js';

const { it } = onlyOn('postgresql', 'runs the demo, which is an app on PostgreSQL');

const blog = JSON.parse(readFileSync(new URL('blog.json', import.meta.url), 'utf8'));
const [post] = blog.entities;
const withViews = { entities: [{ ...post, fields: { ...post.fields, views: { type: 'integer', default: 0 } } }] };

type Person = { fc: Requests; models: Requests };
type Demo = Record<'admin' | 'customer' | 'visitor', Person> & { close(): Promise<void> };

async function startDemo(): Promise<Demo> {
  const { url, close } = await startModule(AppModule);
  const person = async (account?: object): Promise<Person> => {
    const login = account && (await supertest(url).post('/auth/login').send(account));
    const headers = login && { Authorization: `Bearer ${login.body.access_token}` };
    return { fc: requestsTo(`${url}/fc`, headers), models: requestsTo(`${url}/models`, headers) };
  };
  return {
    admin: await person(ACCOUNTS.admin),
    customer: await person(ACCOUNTS.customer),
    visitor: await person(),
    close,
  };
}

async function startBlog({ admin, customer, visitor }: Demo): Promise<void> {
  for (const { models } of [customer, visitor]) {
    await models.get('').expect(403);
    await models.post('preview', blog).expect(403);
    await models.post('apply', blog).expect(403);
  }
  const preview = await admin.models.post('preview', blog).expect(200);
  expect((await admin.fc.fails.query('Post { title }')).errorCode).toBe('UNKNOWN_NAME');
  await admin.models.post('apply', blog).expect(200, preview.body);

  await customer.fc.create(`Post [
    { title: "Hello", published: true, products: [1, 2], comments: [{ text: "First", author: 1 }, { text: "Second" }] },
    { title: "Draft" }
  ]`);
  expect(await visitor.fc.query('Post { title }')).toMatchObject([{ title: 'Hello' }]);
  expect((await admin.models.post('apply', withViews).expect(200)).body.revision).toBe(2);
  await customer.fc.update('Post @id == 1 { views: views + 1 }');
}

async function expectBlog({ admin, customer, visitor }: Demo): Promise<void> {
  const query = 'Post { title, views, author { email }, products { sku }, comments { text, author { email } } }';
  expect(await customer.fc.query(query)).toMatchObject([
    {
      title: 'Hello',
      views: 1,
      author: { email: 'customer@example.com' },
      products: [{ sku: 'P-001' }, { sku: 'P-002' }],
      // The mask on the coded entity holds.
      comments: [
        { text: 'First', author: { email: null } },
        { text: 'Second', author: null },
      ],
    },
    { title: 'Draft', views: 0, products: [], comments: [] },
  ]);
  expect((await visitor.fc.fails.create('Post { title: "Mine" }')).errorCode).toBe('FORBIDDEN');
  expect((await visitor.fc.fails.update('Post @id == 1 { title: "Mine" }')).errorCode).toBe('FORBIDDEN');
  expect((await visitor.fc.get('schema')).text).toContain(post.description);
  await admin.models.get('').expect(200, { revision: 2, entities: [blog.entities[1], ...withViews.entities] });
}

afterEach(() => {
  delete process.env.DEMO_DATA;
  delete process.env.DATABASE_URL;
});

it('serves a blog that was defined at run time after a restart, and from a second instance', async () => {
  const database = await createDatabase();
  afterTest(database.drop);
  process.env.DATABASE_URL = database.url;
  const [first, second] = [await startDemo(), await startDemo()];
  await startBlog(first);
  await expectBlog(second);
  await Promise.all([first.close(), second.close()]);
  await expectBlog(await startDemo());
});

it('does so on PGlite, with its one connection', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'fatcoach-blog-'));
  afterTest(() => rmSync(folder, { recursive: true }));
  process.env.DEMO_DATA = join(folder, 'data');
  const first = await startDemo();
  await startBlog(first);
  await first.close();
  await expectBlog(await startDemo());
});
