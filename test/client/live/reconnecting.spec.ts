import { expect, it, jest } from '@jest/globals';
import type { ClientOptions } from 'fatcoach/client';
import { afterTest } from '../../support/index.js';
import { MockServer, pass, useFakeClock } from './mock-server.js';

useFakeClock();

/** A query that has had the result `a`, from a stream that is a few seconds old. */
async function running(options?: Partial<ClientOptions>) {
  const server = new MockServer(options);
  const follower = server.follow('A');
  await pass(10);
  await server.last.answer('a');
  await pass(5000);
  return { server, ...follower };
}

async function expectNextStreamAfter(server: MockServer, ms: number): Promise<void> {
  const { length } = server.streams;
  await pass(ms - 1);
  expect(server.streams).toHaveLength(length);
  await pass(1);
  expect(server.streams).toHaveLength(length + 1);
}

it('opens another stream at once when one has ended, with fresh headers and no repeat', async () => {
  let tokens = 0;
  const { server, heard } = await running({ headers: async () => ({ authorization: `Bearer ${++tokens}` }) });
  await server.last.end();
  await pass(1);
  expect(server.streams.map(({ headers }) => headers.authorization)).toEqual(['Bearer 1', 'Bearer 2']);
  expect(Object.values(server.last.queries)).toEqual([{ code: 'A', tag: 'tag-a' }]);
  await server.last.send('result', { key: server.last.keys[0], result: 'a', tag: 'of another instance' });
  expect(heard).toEqual(['a']);
});

it('opens at most a stream a second on a server that ends each at once', async () => {
  const { server } = await running();
  await server.last.end();
  await pass(1);
  await server.last.answer();
  await server.last.end();
  await pass(900);
  expect(server.streams).toHaveLength(2);
  await pass(100);
  expect(server.streams).toHaveLength(3);
});

it('says nothing of a broken stream if the next one opens', async () => {
  const { server, heard } = await running();
  await server.last.end(new TypeError('terminated'));
  await pass(1000);
  await server.last.answer('b');
  expect(heard).toEqual(['a', 'b']);
});

it.each([
  [0, [500, 1000, 2000, 4000, 8000, 15_000, 15_000]],
  [1, [1000, 2000, 4000, 8000, 16_000, 30_000, 30_000]],
])('backs off with jitter %i, tells of an outage once, and of its end by a result', async (random, delays) => {
  jest.spyOn(Math, 'random').mockReturnValue(random);
  const { server, heard } = await running();
  await server.last.end(new TypeError('terminated'));
  for (const delay of delays) {
    await expectNextStreamAfter(server, delay);
    await server.last.refuse(503, 'UNAVAILABLE');
  }
  await pass(30_000);
  expect(Object.values(server.last.queries)).toEqual([{ code: 'A' }]);
  await server.last.answer('a');
  expect(heard).toEqual(['a', 'UNAVAILABLE', 'a']);

  await server.last.end(new TypeError('terminated'));
  await expectNextStreamAfter(server, delays[0]!);
});

it.each([401, 403, 404, 429, 502])('tries again after a %i', async (status) => {
  const server = new MockServer();
  const { heard } = server.follow('A');
  await pass(10);
  await server.last.refuse(status, 'HTTP_ERROR');
  await pass(1000);
  await server.last.answer('a');
  expect(heard).toEqual(['HTTP_ERROR', 'a']);
});

it("reports a failure of the headers, of the network, a proxy's page and an empty stream", async () => {
  const headers = jest.fn(async () => ({})).mockRejectedValueOnce(new Error('No token.'));
  const server = new MockServer({ headers });
  const { heard } = server.follow('A');
  await pass(1010);
  server.last.response.reject(new TypeError('fetch failed'));
  await pass(2000);
  server.last.response.resolve(new Response('<html>', { headers: { 'content-type': 'text/html' } }));
  await pass(4000);
  await server.last.write(': hello\n\n');
  await server.last.end();
  expect(heard).toEqual(['No token.', 'fetch failed', 'HTTP_ERROR', 'The live stream ended early.']);
});

it('replaces a stream that has gone silent, and not one that sends comments', async () => {
  const { server, heard } = await running();
  for (let beat = 0; beat < 5; beat++) {
    await pass(15_000);
    await server.last.write(':\n\n');
  }
  await pass(39_000);
  expect(server.streams.map(({ isClosed }) => isClosed)).toEqual([false]);
  await pass(2000);
  expect(server.streams.map(({ isClosed }) => isClosed)).toEqual([true, false]);
  expect(heard).toEqual(['a']);

  await pass(40_000);
  expect(heard).toEqual(['a', 'The live stream has gone silent.']);
});

it('does not wait out the back-off for a new query, or when the browser is online again', async () => {
  const window = new EventTarget();
  Object.assign(globalThis, { addEventListener: window.addEventListener.bind(window) });
  afterTest(() => void Reflect.deleteProperty(globalThis, 'addEventListener'));
  const { server } = await running();
  await server.last.end(new TypeError('terminated'));
  window.dispatchEvent(new Event('online'));
  await expectNextStreamAfter(server, 10);

  for (const wait of [2000, 4000]) {
    await server.last.refuse(503, 'UNAVAILABLE');
    await pass(wait);
  }
  await server.last.refuse(503, 'UNAVAILABLE');
  await pass(1000);
  server.follow('B');
  await expectNextStreamAfter(server, 10);
});

it('stops trying once the query is stopped', async () => {
  const { server, stop } = await running();
  await server.last.end(new TypeError('terminated'));
  stop();
  await pass(60_000);
  expect(server.streams).toHaveLength(1);
});
