import { afterAll, describe, expect, it } from '@jest/globals';
import {
  type CallHandler,
  type ExecutionContext,
  GatewayTimeoutException,
  UnauthorizedException,
} from '@nestjs/common';
import { APP_INTERCEPTOR } from '@nestjs/core';
import { getInstruction } from 'fatcoach';
import { auditServer } from 'graphql-http';
import { createClient } from 'graphql-sse';
import { map } from 'rxjs';
import { afterTest, type Json, startApp, useApp } from '../support/index.js';
import { ANN, BOB, headersOf, library } from './library.js';
import { data, failure } from './requests.js';

/** Wraps each body, as many apps do, and sets a header once the handler is done. */
const wrapping = {
  intercept: (context: ExecutionContext, next: CallHandler) =>
    next.handle().pipe(
      map((body: unknown) => {
        const { headers } = context.switchToHttp().getRequest();
        if (headers.late) throw new GatewayTimeoutException();
        if (headers.stamp) context.switchToHttp().getResponse().header('x-stamp', headers.stamp);
        return { wrapped: body };
      }),
    ),
};

const signIn = {
  canActivate(context: ExecutionContext): boolean {
    if (context.switchToHttp().getRequest().headers.expired) throw new UnauthorizedException();
    return true;
  },
};

const barring = {
  canActivate: (context: ExecutionContext) =>
    context.switchToHttp().getRequest().headers.barred !== getInstruction(context).entity,
};

describe.each([
  ['express', false],
  ['express', true],
  ['fastify', false],
  ['fastify', true],
] as const)('on %s, with an interceptor: %s', (platform, isIntercepted) => {
  const providers = isIntercepted ? [{ provide: APP_INTERCEPTOR, useValue: wrapping }] : [];
  const options = { guards: [signIn], instructionGuards: [barring], live: true };
  // `fetch` opens a spare connection after an abort, and a server that closes waits for its first request.
  afterAll(() => app.nest.getHttpServer().closeAllConnections());
  const app = useApp(library({ platform, providers, options }));
  const get = (query: string) => app.as(ANN).get('graphql').query({ query });
  const connect = (context: object) => {
    const client = createClient({ url: `${app.url}/fc/graphql`, headers: headersOf(context), retryAttempts: 0 });
    afterTest(() => client.dispose());
    return client;
  };

  it("passes graphql-http's audits, every MUST and SHOULD", async () => {
    const results = await auditServer({ url: `${app.url}/fc/graphql` });
    const binding = results.filter(({ name }) => /^(MUST|SHOULD)/.test(name));
    expect(binding.length).toBeGreaterThan(30);
    expect(binding.flatMap((each) => (each.status === 'ok' ? [] : [`${each.name}: ${each.reason}`]))).toEqual([]);
  });

  it('reads with GET, and never writes with it', async () => {
    const read = await get('{ book(rowId: 1) { title } }');
    expect([read.body, read.headers['cache-control']]).toEqual([{ data: { book: { title: 'c' } } }, 'no-store']);
    const write = await get('mutation { deleteBook(rowId: 1) { title } }');
    expect([write.status, write.headers.allow]).toEqual([405, 'POST']);
    expect(await app.sql('select id from book')).toHaveLength(4);
  });

  it.each(['text/plain', 'application/x-www-form-urlencoded'])(
    'refuses a body that a form can send: %s',
    async (type) => {
      const query = 'mutation { deleteBook(rowId: 1) { title } }';
      const body = type === 'text/plain' ? JSON.stringify({ query }) : new URLSearchParams({ query }).toString();
      expect((await app.as(ANN).withHeaders({ 'content-type': type }).post('graphql', body)).status).toBe(400);
      expect(await app.sql('select id from book')).toHaveLength(4);
    },
  );

  it('meets the guards of the module, for introspection too, and the instruction guards', async () => {
    const expired = app.withHeaders({ expired: 'yes' });
    expect((await expired.post('graphql', { query: '{ __schema { types { name } } }' })).status).toBe(401);
    expect((await expired.get('graphql').query({ query: '{ __typename }' })).status).toBe(401);
    const barred = app.as(ANN).withHeaders({ barred: 'Author' });
    expect(await failure(barred, '{ bookList { author { name } } }')).toMatchObject({ code: 'FORBIDDEN' });
    expect((await data(barred, '{ bookList { title } }')).bookList).toHaveLength(3);
  });

  it('lets an interceptor set a header or fail, but not change the body', async () => {
    const stamped = await get('{ __typename }').set('stamp', 'here');
    expect(stamped.body).toEqual({ data: { __typename: 'Query' } });
    expect(stamped.headers['x-stamp']).toBe(isIntercepted ? 'here' : undefined);
    expect((await get('{ __typename }').set('late', 'yes')).status).toBe(isIntercepted ? 504 : 200);
  });

  it("follows a subscription with graphql-sse's client, under the rules", async () => {
    const query = 'subscription ($n: Int) { long: bookConnection(where: { pages: { gt: $n } }) { nodes { pages } } }';
    const results = connect(BOB).iterate({ query, variables: { n: 50 } });
    const next = async () => ((await results.next()).value as Json).data.long.nodes;
    expect(await next()).toEqual([{ pages: 99 }]);
    await data(app.as(ANN), 'mutation { updateBook(rowId: 3, data: { pages: 70 }) { id } }');
    await data(app.as(BOB), 'mutation { updateBook(rowId: 4, data: { pages: 98 }) { id } }');
    expect(await next()).toEqual([{ pages: 98 }]);
    await results.return?.();
  });

  it('sends that client a query, or the error of a subscription, as events', async () => {
    const client = connect(ANN);
    const answers = await Array.fromAsync(client.iterate({ query: '{ book(rowId: 1) { title } }' }));
    expect(answers).toEqual([{ data: { book: { title: 'c' } } }]);
    for (const [query, code] of [
      ['subscription { bookList { titel } }', 'UNKNOWN_NAME'],
      ['subscription { bookList(limit: -1) { title } }', 'INVALID_VALUE'],
    ] as const) {
      const results = client.iterate({ query });
      expect((await results.next()).value).toMatchObject({ errors: [{ extensions: { code } }] });
      await results.return?.();
    }
    expect((await app.post('graphql', { query: 'subscription { tagList { code } }' })).status).toBe(406);
  });
});

describe('the option', () => {
  it('is off by default', async () => {
    const app = await startApp(library({ options: { graphql: undefined } }));
    expect((await app.post('graphql', { query: '{ __typename }' })).status).toBe(404);
  });

  it('stops the start-up beside onlyOperations', async () => {
    await expect(startApp(library({ options: { onlyOperations: true } }))).rejects.toThrow(/graphql.*onlyOperations/);
  });
});
