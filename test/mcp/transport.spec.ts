import { describe, expect, it } from '@jest/globals';
import type { ExecutionContext } from '@nestjs/common';
import supertest from 'supertest';
import { PLATFORMS } from '../nest/model.js';
import { ANN, envelope, library } from '../openapi/model.js';
import { type Json, type Requests, startApp, useApp } from '../support/index.js';

const ORIGIN = 'https://app.example';
const WIPE = { jsonrpc: '2.0', id: 1, method: 'tools/call', params: { name: 'op_wipe' } };
const PING = { jsonrpc: '2.0', id: 1, method: 'ping' };

const send = (to: Requests, body: object | string) =>
  to.post('mcp', body).accept('application/json, text/event-stream');

describe.each(PLATFORMS)('the route mcp on %s', (platform) => {
  const guards = [
    { canActivate: (context: ExecutionContext) => 'x-context' in context.switchToHttp().getRequest().headers },
  ];
  const app = useApp(library({ mcp: { writes: true, origins: [ORIGIN] }, guards }, { platform }));
  const expectNoWrite = async () => expect(await app.sql('select text from note')).toHaveLength(1);

  it('has no session and no stream', async () => {
    const { body, headers } = await send(app.as(ANN), PING).expect(200);
    expect([body, headers['mcp-session-id']]).toEqual([{ jsonrpc: '2.0', id: 1, result: {} }, undefined]);
    await send(app.as(ANN), { jsonrpc: '2.0', method: 'notifications/initialized' }).expect(202, '');
    await app.as(ANN).get('mcp').expect(405).expect('Allow', 'POST');
    await supertest(app.url).delete('/fc/mcp').set('x-context', '{}').expect(405);
  });

  it('is behind the guards', async () => {
    await send(app, WIPE).expect(403);
    await expectNoWrite();
  });

  it('refuses an origin that is not listed, its own included', async () => {
    for (const origin of ['https://other.example', `${ORIGIN}.other.example`, 'null', '', app.url])
      await send(app.as(ANN), WIPE).set('Origin', origin).expect(403);
    await send(app.as(ANN), PING).set('Origin', ORIGIN).expect(200);
    await expectNoWrite();
  });

  it('refuses what is not one message in JSON', async () => {
    await send(app.as(ANN), [WIPE]).expect(400);
    await send(app.as(ANN), { method: 'ping' }).expect(400);
    await send(app.as(ANN), '{').type('json').expect(400);
    await send(app.as(ANN), JSON.stringify(WIPE)).type('text').expect(415);
    await send(app.as(ANN), WIPE).set('Mcp-Protocol-Version', '1999-01-01').expect(400);
    await app.as(ANN).post('mcp', WIPE).accept('text/html').expect(406);
    await expectNoWrite();
  });

  it('answers a malformed call with an error', async () => {
    const deep = `${'['.repeat(20_000)}${']'.repeat(20_000)}`;
    for (const params of [
      '{}',
      '{"name":1}',
      '{"name":"op_wipe","arguments":[]}',
      '{"name":"op_wipe","task":{}}',
      '{"name":"op_constructor"}',
      `{"name":"op_untyped","arguments":{"a":${deep}}}`,
      `{"name":"query","arguments":{"code":"Book | ?f | {}","args":{"f":${deep}}}}`,
    ]) {
      const message = `{"jsonrpc":"2.0","id":1,"method":"tools/call","params":${params}}`;
      const { body, text } = await send(app.as(ANN), message).type('json').expect(200);
      expect(body.error ?? body.result.isError).toBeTruthy();
      expect(text).not.toContain('Internal server error');
    }
    await expectNoWrite();
  });

  it('lets an interceptor set a header, but not wrap the answer', async () => {
    const wrapped = await app.twin({ configure: (nest) => nest.useGlobalInterceptors(envelope) });
    await send(wrapped.as(ANN), PING).expect('X-Wrapped', 'yes').expect(200, { jsonrpc: '2.0', id: 1, result: {} });
    await send(wrapped.as(ANN), { jsonrpc: '2.0', method: 'notifications/initialized' }).expect(202, '');
    await wrapped.as(ANN).get('mcp').expect(405);
  });

  it('is off without the option', async () => {
    const plain = await app.twin(library({}));
    await send(plain.as(ANN), PING).expect(404);
    await plain.get('mcp').expect(404);
  });
});

it.each([{ origins: ORIGIN }, { origins: [`${ORIGIN}/`] }, { resultBytes: 0 }])(
  '%j stops the start-up',
  async (mcp: Json) => {
    await expect(startApp(library({ mcp }))).rejects.toThrow(/The option mcp\.\w+ must be/);
  },
);
