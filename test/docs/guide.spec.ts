import { spawn } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { afterAll, beforeAll, expect, it } from '@jest/globals';
import { MikroORM } from '@mikro-orm/core';
import { Installed } from '../cli/audit/installed.js';
import { Project } from '../cli/project.js';
import { afterTest, createDatabase, startModule } from '../support/index.js';
import { expectAnswersOf, GUIDE, writeGuideApp } from './guide.js';
import { codeBlocks } from './markdown.js';

const blocks = codeBlocks(GUIDE);
const blockWith = (words: string) => blocks.find(({ text }) => text.includes(words))!;
const frontEnd = blockWith(', in the front end');

const server = new Installed();
beforeAll(async () => {
  await server.install(readdirSync('node_modules').filter((name) => !name.startsWith('.')));
  writeGuideApp(server.folder);
  server.write({
    'package.json': JSON.stringify({ type: 'module' }),
    'tsconfig.json': JSON.stringify({ compilerOptions: { module: 'nodenext', experimentalDecorators: true } }),
  });
});
afterAll(() => server.remove());

/** Gives the address of the app that has this root module, on a new database. */
async function start(file: string): Promise<string> {
  const database = await createDatabase();
  afterTest(database.drop);
  process.env.DATABASE_URL = database.url;
  const { AppModule } = await import(join(server.folder, file));
  return (await startModule(AppModule, { configure: (nest) => nest.get(MikroORM).schema.create() })).url;
}

/** Runs a front end's file with Node, and gives a function that waits for the next line that it prints. */
function runInNode(source: string): () => Promise<unknown> {
  server.write({ 'front-end.ts': source });
  const child = spawn(process.execPath, ['front-end.ts'], { cwd: server.folder, stdio: ['ignore', 'pipe', 'inherit'] });
  afterTest(() => void child.kill());
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  return async () => (await lines.next()).value;
}

// test/package also compiles the app, against the packed types.
it("the guide's app, front end and commands give what the guide shows", async () => {
  const url = await start('src/app.module.ts');
  const here = (text: string) => text.replace('http://localhost:3000', url);
  await expectAnswersOf(GUIDE, url, blocks.slice(0, blocks.indexOf(frontEnd)));

  const project = new Project();
  afterTest(() => project.remove());
  project.write({ 'src/posts.ts': frontEnd.text });
  const words = here(blockWith('fatcoach generate').text).match(/(?<=')[^']+(?=')|[^\s']+/g)!;
  expect(await project.fatcoach(words.slice(2))).toMatchObject({ code: 0 });
  project.write({ 'src/wrong.ts': frontEnd.text.replace('post.title', 'post.titel') });
  expect(project.compile().trim().split('\n')).toEqual([expect.stringMatching(/wrong\.ts.*'titel' does not exist/)]);

  const nextLine = runInNode(here(frontEnd.text));
  expect(await nextLine()).toBe('Hello (1)');
  await expectAnswersOf(GUIDE, url, blocks.slice(blocks.indexOf(frontEnd)));
  expect(await nextLine()).toBe('Hello (2)');

  const { stdout } = await server.run('audit');
  expect(stdout).toContain(blockWith('Post (master)').text);
  expect(stdout).toContain('Section.post: no index');
});

it("the guide's sign-in puts the app's guard before queries and streams", async () => {
  const options = blockWith('JwtAuthGuard').text.replace(/;\n$/, ',');
  server.write({
    'src/guarded.module.ts': server
      .read('src/app.module.ts')
      .replace(/FcModule\.forRoot.*?\n {4}\}\),/s, options)
      .replace(
        '@Module(',
        `@Module({}) class AuthModule {}
        class JwtAuthGuard {
          canActivate(context) {
            const request = context.switchToHttp().getRequest();
            if (request.headers.authorization === 'Bearer good') request.user = { id: 7 };
            return request.user !== undefined;
          }
        }
        $&`,
      ),
  });
  const url = await start('src/guarded.module.ts');
  const post = (route: string, body: object, headers: object) =>
    fetch(`${url}/fc/${route}`, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...headers },
      body: JSON.stringify(body),
    });

  const code = 'Post { title: "Mine" } returning { author }';
  const created = await post('create', { code }, { authorization: 'Bearer good' });
  expect(await created.json()).toEqual({ result: { '@id': 1, author: '7' } });
  expect((await post('create', { code }, { 'x-user': '7' })).status).toBe(403);
  expect((await post('live', { queries: { all: { code: 'Post { title }' } } }, { 'x-user': '7' })).status).toBe(403);
});
