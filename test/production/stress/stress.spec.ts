import { fork } from 'node:child_process';
import { once } from 'node:events';
import { type IncomingMessage, request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { addEssays, pressSetup, times } from '../../budget/press.js';
import { afterTest, seeded, startApp } from '../../support/index.js';
import { type CostlyRequest, costlyRequest } from './costly-requests.js';

async function startServer(options = {}): Promise<string> {
  const app = await startApp(pressSetup());
  await addEssays(app, 3_000, 30_000);
  await app.sql(`update essay set body = body || '€'; analyze`);
  const here = (file: string): string => fileURLToPath(new URL(file, import.meta.url));
  const execArgv = ['--max-old-space-size=512', '--import', here('../../writes/crash/typescript-hooks.js')];
  const child = fork(here('server.ts'), [app.database.url, JSON.stringify(options)], { execArgv });
  const exited = once(child, 'exit');
  afterTest(async () => void (child.kill('SIGKILL'), await exited));
  return (await Promise.race([once(child, 'message'), exited]))[0];
}

/** Gives the response with its body unread. */
async function send(url: string, { context = {}, ...body }: CostlyRequest): Promise<IncomingMessage> {
  const headers = { 'content-type': 'application/json', 'x-context': encodeURIComponent(JSON.stringify(context)) };
  const sent = request(`${url}/fc/run`, { method: 'POST', headers, agent: false }).end(JSON.stringify(body));
  return (await once(sent, 'response'))[0];
}

async function statusOf(url: string, costly: CostlyRequest): Promise<number | undefined> {
  const response = await send(url, costly);
  await once(response.resume(), 'end');
  return response.statusCode;
}

const ownAnswer = async (url: string) => (await fetch(`${url}/own`, { headers: { connection: 'close' } })).json();

describe('an app with a 512 MB heap', () => {
  it('lives through the costliest requests, sixteen at a time, and its own endpoint answers', async () => {
    const url = await startServer();
    const waiting = fc.sample(costlyRequest, seeded(64));
    const statuses = new Set<number | undefined>();
    const client = async () => {
      for (let next; (next = waiting.pop());) statuses.add(await statusOf(url, next));
    };
    const load = Promise.all(times(16, client));
    do expect(await ownAnswer(url)).toBe(1);
    while (await Promise.race([load.then(() => false), sleep(500, true)]));

    expect([...statuses].filter((status) => ![200, 400, 403, 404, 503, 504].includes(status!))).toEqual([]);
    expect(await statusOf(url, { code: 'query Essay limit 1 {}' })).toBe(200);
  }, 300_000);

  it('serves small requests while clients leave large answers unread, and drops those to make room', async () => {
    const url = await startServer({ limits: { timeoutMs: 4_000 } });
    const large = { code: 'query Essay limit 1000 { body }' };
    const unread: IncomingMessage[] = [];
    // Each holds 30 MB, until one has to wait for memory.
    while (unread.length < 8) unread.push((await send(url, large)).on('error', () => undefined));
    expect(await statusOf(url, { code: 'query Essay limit 1 {}' })).toBe(200);

    await Promise.all(unread.map((response) => new Promise((resolve) => response.on('close', resolve).resume())));
    expect(unread[0]).toMatchObject({ statusCode: 200, complete: false });
    expect(await statusOf(url, large)).toBe(200);
  }, 120_000);
});
