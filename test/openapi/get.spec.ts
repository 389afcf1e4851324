import { describe, expect, it } from '@jest/globals';
import type { ExecutionContext } from '@nestjs/common';
import { PLATFORMS } from '../nest/model.js';
import { startApp, useApp } from '../support/index.js';
import { ANN, BOB, envelope, library, operation } from './model.js';

const FULL = [[{ '@id': 1, title: 'Full' }]];

describe.each(PLATFORMS)('GET op/:name on %s', (platform) => {
  const configure = (nest: { enableCors(options: object): void }) => nest.enableCors({ origin: true });
  const app = useApp(library({ openapi: true }, { platform, configure }));
  const get = (path: string, query: Record<string, string> = {}) => app.as(ANN).get(`op/${path}`).query(query);
  const resultOf = async (...request: Parameters<typeof get>) => (await get(...request).expect(200)).body.result;

  it("answers as POST does, under the caller's rules", async () => {
    expect(await resultOf('long?least=25')).toEqual(FULL);
    expect((await app.as(BOB).get('op/long?least=25')).body).toEqual({ result: [[{ '@id': 4, title: 'His' }]] });
    expect(await resultOf('book?id=1')).toEqual(await app.as(ANN).op('book', { id: 1 }));
  });

  it("may be kept only by the caller's own cache", async () => {
    const { headers } = await get('long?least=25').set('Origin', 'https://app.example');
    expect(headers).toMatchObject({ 'cache-control': 'private, no-cache', vary: 'Origin, Authorization, Cookie' });
    expect((await get('cached')).headers['cache-control']).toBe('private, max-age=60');
    expect((await get('echo?n=1&text=a')).headers['cache-control']).toBe('private, max-age=5');
    expect((await get('echo?n=a').expect(400)).headers['cache-control']).toBe('no-store');
  });

  it('is 304 only while this caller would get the same answer', async () => {
    const { etag } = (await get('long?least=15')).headers;
    const again = (context: object, tags = etag!) => app.as(context).get('op/long?least=15').set('If-None-Match', tags);
    const unchanged = await again(ANN).set('Cache-Control', 'no-cache').expect(304);
    expect([unchanged.text, unchanged.headers.etag]).toEqual(['', etag]);
    await again(ANN, `"other", ${etag!.slice(2)}`).expect(304);
    await again(BOB).expect(200);
    await app.sql("update book set title = 'Renamed' where id = 3");
    await again(ANN).expect(200);
    await app.as(ANN).get('op/audit').set('If-None-Match', '*').expect(403);
  });

  it('never writes', async () => {
    for (const name of ['wipe', 'purge']) {
      const { headers, body } = await get(name).expect(405);
      expect([headers.allow, headers['cache-control'], body.errorCode]).toEqual(['POST', 'no-store', 'BAD_REQUEST']);
    }
    const head = await fetch(`${app.url}/fc/op/wipe`, {
      method: 'HEAD',
      headers: { 'x-context': JSON.stringify(ANN) },
    });
    expect(head.status).toBe(405);
    expect((await get('sneak').expect(403)).body.message).toBe('A read-only operation cannot write.');
    expect(await app.sql('select text from note')).toEqual([{ text: 'Good' }]);
  });

  it('refuses what POST refuses, before it tells whether that writes', async () => {
    await get('nothing').expect(404);
    await get('constructor').expect(404);
    await get('fees').expect(403);
    await app.get('op/purge').expect(403);
    await app.get('op/mine').expect(403);
    await app.get('op/mine?user=ann').expect(403);
  });

  it('reads each argument by its type', async () => {
    expect(await resultOf('titled?title=12&inPrint=true')).toEqual([[{ '@id': 2, title: '12' }]]);
    const among = { ids: '[1,2,4]', where: '{"pages":{"$gt":5}}', order: '["pages"]' };
    expect((await resultOf('among', among))[0]).toMatchObject([{ '@id': 2 }, { '@id': 1 }]);
    expect(await resultOf('stock', { id: '["a",1]' })).toEqual([{ '@id': ['a', 1], units: 4 }]);
    expect(await resultOf('echo?n=1.50&text=[1]&flag=false&level=1')).toEqual({
      n: 1.5,
      text: '[1]',
      flag: false,
      level: 1,
    });
    expect(await resultOf('echo?n=0&text=a+%26+%C3%A9&level=top')).toEqual({ n: 0, text: 'a & é', level: 'top' });
    expect(await resultOf('untyped?a=1&b=x&c="1"&d=9007199254740993')).toEqual({
      a: 1,
      b: 'x',
      c: '1',
      d: '9007199254740993',
    });
  });

  it('takes a nullable argument that is left out for null', async () => {
    const [first] = await resultOf('page');
    const [second] = await resultOf('page', { cursor: first.next });
    expect([first.items.length, second.items.length, second.next]).toEqual([2, 1, null]);
  });

  it.each([
    ['long', 'MISSING_ARGUMENT'],
    ['long?least=many', 'INVALID_VALUE'],
    ['long?least=1&least=2', 'BAD_REQUEST'],
    ['titled?title=%FF&inPrint=true', 'BAD_REQUEST'],
    ['among?ids=[1&where={}&order=[]', 'INVALID_VALUE'],
  ])('refuses %s with %s', async (path, errorCode) => {
    const response = await fetch(`${app.url}/fc/op/${path}`, { headers: { 'x-context': JSON.stringify(ANN) } });
    expect([response.status, await response.json()]).toMatchObject([400, { errorCode }]);
  });

  it('gives a global interceptor the data, but not the document', async () => {
    const wrapped = await app.twin({ configure: (nest) => nest.useGlobalInterceptors(envelope) });
    const { body, headers } = await wrapped.as(ANN).get('op/long?least=25').expect(200);
    expect(body).toEqual({ data: { result: FULL } });
    await wrapped.as(ANN).get('op/long?least=25').set('If-None-Match', headers.etag!).expect(304);
    expect((await wrapped.get('openapi.json').expect(200).expect('X-Wrapped', 'yes')).body.openapi).toBe('3.1.0');
  });

  it('is off without the option', async () => {
    const plain = await app.twin(library({}));
    await plain.as(ANN).get('op/long?least=25').expect(404);
    await plain.get('openapi.json').expect(404);
  });

  it('is behind the guards, and works under onlyOperations', async () => {
    const guards = [
      { canActivate: (context: ExecutionContext) => 'x-context' in context.switchToHttp().getRequest().headers },
    ];
    const guarded = await app.twin(library({ openapi: true, guards, onlyOperations: true }));
    await guarded.get('op/cached').expect(403);
    await guarded.get('openapi.json').expect(403);
    await guarded.as(ANN).get('op/cached').expect(200);
  });
});

it.each([
  [/It writes, so it cannot have a "maxAge"/, { code: 'delete Note | true |', maxAge: 1 }, {}],
  [/Its "maxAge" must be a whole number/, { code: 'query Note {}', maxAge: -1 }, {}],
  [/"maxAge" must be "readOnly"/, 'query Note {}', { maxAge: 1 }],
  [/"maxAge" of its operation must be a whole number/, 'query Note {}', { maxAge: 0.5, readOnly: true }],
])('stops the start-up with %s', async (message, text, options) => {
  const providers = [operation('inCode', options, () => null)];
  await expect(startApp(library({ operations: { text } }, { providers }))).rejects.toThrow(message);
});
