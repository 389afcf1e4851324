import { expect, it, jest } from '@jest/globals';
import { FcClientError } from 'fatcoach/client';
import type { Json } from '../../support/index.js';
import { MockServer, pass, useFakeClock } from './mock-server.js';

useFakeClock();

it('sends texts, operations and built queries in one stream', async () => {
  const server = new MockServer();
  const onResult = jest.fn();
  const built = server.client.from('Book').where({ pages: 3 });
  server.client.live('Book @id == ?id', { id: 2n }, { onResult });
  server.client.live({ op: 'unread' }, undefined, { onResult });
  built.live({ onResult });
  await pass(10);
  expect(server.streams.map(({ queries }) => Object.values(queries))).toEqual([
    [{ code: 'Book @id == ?id', args: { id: '2' } }, { op: 'unread' }, built.toRequest()],
  ]);
  await server.last.answer('a', 'b', 'c');
  expect(onResult.mock.calls).toEqual([['a'], ['b'], ['c']]);
});

it('reopens once for changes that come together, with the tags that it holds', async () => {
  const server = new MockServer();
  const [a, b] = [server.follow('A'), server.follow('B')];
  await pass(10);
  const first = server.last;
  await first.answer('a1', 'b1');

  b.stop();
  const c = server.follow('C');
  await pass(5);
  server.follow('D');
  await first.result(0, 'a2');
  await first.result(1, 'b2');
  await pass(2000);
  expect(server.streams.map(({ isClosed }) => isClosed)).toEqual([true, false]);
  expect(Object.values(server.last.queries)).toEqual([{ code: 'A', tag: 'tag-a2' }, { code: 'C' }, { code: 'D' }]);

  await server.last.answer('a4', 'c1');
  await first.result(0, 'a3');
  expect([a.heard, b.heard, c.heard]).toEqual([['a1', 'a2', 'a4'], ['b1'], ['c1']]);
});

it('lets a stream answer before a change replaces it, but waits only a second', async () => {
  const server = new MockServer();
  server.follow('A');
  await pass(10);
  server.follow('B');
  await pass(500);
  expect(server.streams).toHaveLength(1);
  await server.last.answer('a');
  await pass(10);
  expect(server.streams).toHaveLength(2);
  server.follow('C');
  await pass(1000);
  expect(server.streams.map(({ keys }) => keys.length)).toEqual([1, 2, 3]);
});

it('gives equal queries one key, and each subscriber its own copy of the result', async () => {
  const server = new MockServer();
  const first = server.follow('A', { x: 1, y: 2 });
  server.follow('A', { x: 1, y: 3 });
  await pass(10);
  await server.last.answer([1], [2]);
  (first.heard[0] as number[]).push(9);

  const late = server.follow('A', { y: 2, x: 1 });
  await pass(0);
  first.stop();
  first.stop();
  await pass(2000);
  await server.last.result(0, [3]);
  expect(server.streams).toHaveLength(1);
  expect([first.heard, late.heard]).toEqual([[[1, 9]], [[1], [3]]]);
});

it('keeps nothing of a stopped query for whoever starts it next', async () => {
  let user = 'ines';
  const server = new MockServer({ headers: () => ({ user }) });
  const before = server.follow('A');
  await pass(10);
  await server.last.answer('hers');

  before.stop();
  user = 'omar';
  const after = server.follow('A');
  await pass(10);
  expect(after.heard).toEqual([]);
  expect([server.last.headers.user, ...Object.values(server.last.queries)]).toEqual(['omar', { code: 'A' }]);
});

it('leaves no request and no timer after the last stop', async () => {
  const server = new MockServer();
  server.follow('Never').stop();
  await pass(10);
  expect(server.streams).toEqual([]);

  const { stop } = server.follow('A');
  await pass(10);
  await server.last.answer('a');
  stop();
  expect([server.last.isClosed, jest.getTimerCount()]).toEqual([true, 0]);
});

it('takes the arguments as they were at the call, and throws for one that JSON would change', async () => {
  const server = new MockServer();
  const args = { ids: [1] };
  server.follow('A', args);
  args.ids.push(2);
  expect(() => server.follow('B', { n: NaN })).toThrow('"n" is NaN');
  await pass(10);
  expect(Object.values(server.last.queries)).toEqual([{ code: 'A', args: { ids: [1] } }]);
});

it("gives a query's error to its subscribers alone, once, and then the result even if it is the same", async () => {
  const server = new MockServer();
  const heard: Json[] = [];
  server.client.live('A', {}, { onResult: (result) => heard.push(result), onError: (error) => heard.push(error) });
  const other = server.follow('B');
  await pass(10);
  await server.last.answer('a', 'b');
  const error = { key: server.last.keys[0], statusCode: 504, errorCode: 'TIMEOUT', message: 'Slow.', hint: 'Wait.' };
  await server.last.send('error', error);
  await server.last.send('error', error);
  await server.last.result(0, 'a');
  expect(heard).toEqual(['a', expect.any(FcClientError), 'a']);
  expect(heard[1]).toMatchObject({ status: 504, code: 'TIMEOUT', message: 'Slow.', hint: 'Wait.' });
  expect(other.heard).toEqual(['b']);
});

it.each([
  [400, 'LIMIT_EXCEEDED'],
  [413, 'HTTP_ERROR'],
])('ends only the new queries where the request is refused with %i', async (status, code) => {
  const server = new MockServer();
  const running = server.follow('A');
  await pass(10);
  await server.last.answer('a1');
  const extra = server.follow('B');
  await pass(10);
  await server.last.refuse(status, code);
  await pass(1000);
  expect(Object.values(server.last.queries)).toEqual([{ code: 'A', tag: 'tag-a1' }]);
  await server.last.answer('a2');
  expect([running.heard, extra.heard]).toEqual([['a1', 'a2'], [code]]);
});

it('goes on when a handler throws, and leaves its error uncaught', async () => {
  const server = new MockServer();
  server.client.live('A', {}, { onResult: () => JSON.parse('{') });
  const other = server.follow('A');
  await pass(10);
  await expect(server.last.result(0, 'a1')).rejects.toThrow('JSON');
  expect([other.heard, server.last.isClosed]).toEqual([['a1'], false]);
});

it('logs an error that has no handler', async () => {
  const log = jest.spyOn(console, 'error').mockImplementation(() => {});
  const server = new MockServer();
  server.client.live('A', {}, { onResult: () => {} });
  await pass(10);
  await server.last.refuse(403, 'FORBIDDEN');
  expect(log.mock.calls).toEqual([[expect.objectContaining({ code: 'FORBIDDEN' })]]);
});

it('reads events however they are cut, and passes over what it does not know', async () => {
  const server = new MockServer();
  const { heard } = server.follow('A');
  await pass(10);
  const result = `event:result\r\nid: 1\r\ndata: {"key":"${server.last.keys[0]}",\r\ndata:"result":"é😀\u2028"}\r\n\r\n`;
  const bytes = new TextEncoder().encode(`: hello\n\nevent: later\ndata: ?\n\n${result}`);
  for (const byte of bytes) await server.last.write(Uint8Array.of(byte));
  expect(heard).toEqual(['é😀\u2028']);
});
