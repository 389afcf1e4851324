import { once } from 'node:events';
import { request, type IncomingMessage } from 'node:http';
import { connect, type Socket } from 'node:net';
import { json } from 'node:stream/consumers';
import { afterEach, describe, expect, it, jest } from '@jest/globals';
import { MikroORM } from '@mikro-orm/core';
import type { INestApplication } from '@nestjs/common';
import { startApp, type Json, type TestApp } from '../support/index.js';
import { labelsIn, librarySetup, PLATFORMS, PUBLIC_SHELVES } from './model.js';

interface Post {
  readonly route: string;
  readonly code: string;
  readonly label?: string;
}

async function acceptedSocket(app: TestApp): Promise<Socket> {
  const socket = connect(Number(new URL(app.url).port), '127.0.0.1');
  await Promise.all([once(socket, 'connect'), once(app.nest.getHttpServer(), 'connection')]);
  return socket;
}

/** The app runs in this process, so it finds all the requests waiting when it next looks. */
async function postTogether(app: TestApp, posts: readonly Post[]): Promise<Json[]> {
  const sockets: Socket[] = [];
  while (sockets.length < posts.length) sockets.push(await acceptedSocket(app));
  const answers = posts.map(async ({ route, code, label = '' }, index) => {
    const sending = request(`${app.url}/fc/${route}`, {
      method: 'POST',
      headers: { 'Content-Type': 'application/json', 'X-Label': label },
      createConnection: () => sockets[index],
    });
    const [response] = await once(sending.end(JSON.stringify({ code })), 'response');
    const body: Json = await json(response);
    return body.errorCode ?? body.result;
  });
  return Promise.all(answers);
}

/** Leaves the label in the request's own manager, which only its async context leads back to. */
function filterByLabel(nest: INestApplication): void {
  const { em } = nest.get(MikroORM);
  nest.useGlobalGuards({
    canActivate(context) {
      const label = context.switchToHttp().getRequest<IncomingMessage>().headers['x-label'];
      em.addFilter({ name: 'label', cond: label ? { label } : {}, entity: 'Shelf' });
      return true;
    },
  });
}

describe.each(PLATFORMS)('requests that arrive together on %s', (platform) => {
  afterEach(() => void jest.useRealTimers());

  it('pass each stage together, but for the first, which finds the server idle', async () => {
    const stages: string[] = [];
    const guard = { canActivate: () => (stages.push('guard'), true) };
    const onQuery = (sql: string) => (stages.push('sql'), sql);
    const app = await startApp(librarySetup({ platform, options: { instructionGuards: [guard] }, orm: { onQuery } }));
    const posts = Array(4).fill({ route: 'query', code: 'Shelf { label }' });
    await postTogether(app, posts);

    stages.length = 0;
    expect(await postTogether(app, posts)).toEqual(Array(4).fill(PUBLIC_SHELVES));
    expect(stages).toEqual(['guard', 'sql', 'guard', 'guard', 'guard', 'sql', 'sql', 'sql']);
  });

  it('each keep their own manager', async () => {
    const app = await startApp(librarySetup({ platform, configure: filterByLabel }));
    await app.sql(`insert into shelf (label) values ('attic'), ('cellar')`);
    await app.query('Shelf { label }');
    const labels = Array(8).fill(['hall', 'attic', 'cellar']).flat();
    const posts = labels.map((label) => ({ route: 'query', code: 'Shelf { label }', label }));

    expect(await postTogether(app, posts)).toEqual(labels.map((label) => [{ '@id': expect.any(Number), label }]));
  });

  it('each succeed or fail alone', async () => {
    const app = await startApp(librarySetup({ platform }));
    await app.query('Shelf @id == 1 { label }');
    const answers = await postTogether(app, [
      { route: 'query', code: 'Shelf @id == 1 { label }' },
      { route: 'query', code: 'Shelf {' },
      { route: 'run', code: 'create Shelf { label: "cellar" } create Shelf { label: "hall" }' },
      { route: 'create', code: 'Shelf { label: "attic" }' },
      { route: 'query', code: 'Shelf @id == 1 { label }' },
    ]);

    const [hall] = PUBLIC_SHELVES;
    expect(answers).toEqual([hall, 'SYNTAX_ERROR', 'CONFLICT', { '@id': expect.any(Number) }, hall]);
    expect(await labelsIn(app)).toEqual(['hall', 'study', 'attic']);
  });

  it("are answered while an app's test fakes the timers", async () => {
    const app = await startApp(librarySetup({ platform }));
    const posts = Array(4).fill({ route: 'query', code: 'Shelf { label }' });
    await postTogether(app, posts);
    // pg's pool cannot do without nextTick.
    jest.useFakeTimers({ doNotFake: ['nextTick'] });

    expect(await postTogether(app, posts)).toEqual(Array(4).fill(PUBLIC_SHELVES));
  });
});
