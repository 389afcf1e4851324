import { expect, it } from '@jest/globals';
import fastifyCompress from '@fastify/compress';
import { MikroORM } from '@mikro-orm/core';
import { ForbiddenException, type INestApplication } from '@nestjs/common';
import compression from 'compression';
import { from, lastValueFrom, map, timeout } from 'rxjs';
import { type Json, onlyOn, startApp, useApp } from '../support/index.js';
import { ANN, board, TITLES, titlesIn } from './board.js';
import { eventually, listen, postLive } from './listen.js';

const { describe: describeOnce } = onlyOn('postgresql', 'it does not depend on the database');
const QUERIES = { queries: { q: { code: TITLES } } };

async function refusal(response: Promise<Response>): Promise<[number, string]> {
  const { status } = await response;
  return [status, ((await (await response).json()) as Json).errorCode];
}

describeOnce.each(['express', 'fastify'] as const)('on %s', (platform) => {
  it("events pass the app's compression and interceptors at once, with the headers of CORS", async () => {
    const configure = async (nest: INestApplication) => {
      nest.enableCors({ origin: true });
      nest.useGlobalInterceptors({
        intercept: (_, next) =>
          next.handle().pipe(
            timeout(2000),
            map((data) => ({ data })),
          ),
      });
      if (platform === 'express') nest.use(compression({ threshold: 0 }));
      else await (nest as Json).register(fastifyCompress, { threshold: 0 });
    };
    const app = await startApp(board({}, { platform, configure }).setup);
    const stream = await listen(app, TITLES, ANN, { 'accept-encoding': 'gzip', origin: 'https://front.example' });
    expect(Object.fromEntries(stream.response.headers)).toMatchObject({
      'content-type': 'text/event-stream; charset=utf-8',
      'access-control-allow-origin': 'https://front.example',
    });
    await app.as(ANN).post('update', { code: 'Card @id == 1 { title: "x\\n\\ndata: y" }' }).expect(200);
    await eventually(() => expect(titlesIn(stream.last())).toEqual(['b', 'x\n\ndata: y']));
  });

  it('closing the app ends its streams', async () => {
    const app = await startApp(board({}, { platform }).setup);
    const stream = await listen(app, TITLES, ANN);
    await app.close();
    await eventually(() => expect(stream.hasEnded).toBe(true));
  });

  it('a client that leaves frees its place', async () => {
    const app = await startApp(board({ maxStreams: 1 }, { platform }).setup);
    const stream = await listen(app, TITLES, ANN);
    expect(await refusal(postLive(app, QUERIES, ANN))).toEqual([503, 'UNAVAILABLE']);
    stream.close();
    await eventually(() => listen(app, TITLES, ANN));
  });
});

describeOnce('the queries of a stream', () => {
  const operations = {
    both: 'query Card @id == ?id { title } query Card group { n: count() }',
    wipe: 'delete Note | true |',
    closed: { code: 'query Person {}', access: false },
  };
  const app = useApp(
    board({}, { resetEach: true, options: { operations, limits: { liveQueries: 12, rows: 3 } } }).setup,
  );

  it('fail alone, and never write', async () => {
    const queries = {
      fine: { code: TITLES },
      misspelt: { code: 'Card { titel }' },
      unbound: { code: 'Card @id == ?id {}' },
      write: { code: 'delete Note | true |' },
      wipe: { op: 'wipe' },
      closed: { op: 'closed' },
      unknown: { op: 'nothing' },
    };
    const stream = await listen(app, queries, ANN);
    const outcomes = stream.events.slice(0, -1).map(({ data }) => [data.key, data.errorCode]);
    expect(Object.fromEntries(outcomes)).toEqual({
      fine: undefined,
      misspelt: 'UNKNOWN_NAME',
      unbound: 'MISSING_ARGUMENT',
      write: 'BAD_REQUEST',
      wipe: 'BAD_REQUEST',
      closed: 'FORBIDDEN',
      unknown: 'NOT_FOUND',
    });
    expect(stream.of('misspelt', 'error')).toMatchObject([{ statusCode: 400, location: { column: 8 } }]);
    expect(await app.sql('select id from note')).toHaveLength(2);
  });

  it('may be operations of several statements', async () => {
    const stream = await listen(app, { q: { op: 'both', args: { id: 1 } } }, ANN);
    await app.as(ANN).create('Card { title: "c", board: 1 }');
    await stream.reaches([{ '@id': 1, title: 'a' }, { n: 3 }]);
  });

  it('come back once the data lets them', async () => {
    const stream = await listen(app, TITLES, ANN);
    await app.as(ANN).create('Card [{ title: "c", board: 1 }, { title: "d", board: 1 }]');
    await eventually(() => expect(stream.of('q', 'error')).toMatchObject([{ errorCode: 'LIMIT_EXCEEDED' }]));
    await app.as(ANN).delete('Card | title > "b" |');
    await eventually(() =>
      expect(stream.results().map(titlesIn)).toEqual([
        ['a', 'b'],
        ['a', 'b'],
      ]),
    );
  });

  it('are not sent while the tag fits', async () => {
    const [{ tag }] = (await listen(app, TITLES, ANN)).of('q');
    const stream = await listen(app, { held: { code: TITLES, tag }, ['__proto__']: { code: TITLES, tag: 'old' } }, ANN);
    expect(stream.events.map(({ data }) => data.key)).toEqual(['__proto__', undefined]);
    await app.as(ANN).delete('Card @id == 2');
    await stream.reaches([{ '@id': 1, title: 'a' }], 'held');
  });

  it.each([
    [{}, 'BAD_REQUEST'],
    [{ queries: [] }, 'BAD_REQUEST'],
    [{ queries: { q: 'Card {}' } }, 'BAD_REQUEST'],
    [{ queries: { q: { code: 'Card {}', op: 'both' } } }, 'BAD_REQUEST'],
    [{ queries: { q: { code: 'Card {}', args: [] } } }, 'BAD_REQUEST'],
    [{ queries: { q: { code: 'Card {}', tag: 1 } } }, 'BAD_REQUEST'],
    [{ queries: { ...Array(13).fill({ code: 'Card {}' }) } }, 'LIMIT_EXCEEDED'],
  ])('are refused as a whole in %j', async (body, code) => {
    expect(await refusal(postLive(app, body))).toEqual([400, code]);
  });

  it('must come as JSON', async () => {
    expect(await refusal(postLive(app, QUERIES, {}, { headers: { 'content-type': 'text/plain' } }))).toEqual([
      400,
      'BAD_REQUEST',
    ]);
  });

  it('are only operations under onlyOperations', async () => {
    const strict = await app.twin(board({}, { options: { operations, onlyOperations: true } }).setup);
    const stream = await listen(strict, { text: { code: TITLES }, q: { op: 'both', args: { id: 1 } } }, ANN);
    expect([stream.of('text', 'error')[0].errorCode, stream.last()[1]]).toEqual(['FORBIDDEN', { n: 2 }]);
  });

  it('meet the instruction guards at each run', async () => {
    let isAllowed = true;
    const canActivate = () => isAllowed || Promise.reject(new ForbiddenException('No longer.'));
    const guarded = await app.twin(board({}, { options: { instructionGuards: [{ canActivate }] } }).setup);
    const stream = await listen(guarded, TITLES, ANN);
    isAllowed = false;
    await app.as(ANN).update('Card @id == 1 { title: "x" }');
    await eventually(() => expect(stream.of('q', 'error')).toMatchObject([{ statusCode: 403, message: 'No longer.' }]));
    expect(stream.results()).toHaveLength(1);
  });
});

describeOnce('a stream', () => {
  it('ends with its age', async () => {
    const stream = await listen(await startApp(board({ maxAgeMs: 1000 }).setup), TITLES, ANN);
    await eventually(() => expect(stream.hasEnded).toBe(true));
  });

  it('ends with its sign-in, and does not begin after it', async () => {
    const app = await startApp(board({ expires: ({ exp }) => exp }).setup);
    const lasting = await listen(app, TITLES, { ...ANN, exp: Date.now() / 1000 + 3600 });
    const ending = await listen(app, TITLES, { ...ANN, exp: Date.now() + 1500 });
    await eventually(() => expect([ending.hasEnded, lasting.hasEnded]).toEqual([true, false]));
    for (const exp of [Date.now() - 1, 'never'])
      expect(await refusal(postLive(app, QUERIES, { exp }))).toEqual([403, 'FORBIDDEN']);
  });

  it("meets the module's guards", async () => {
    const app = await startApp(board({}, { options: { guards: [{ canActivate: () => false }] } }).setup);
    expect(await refusal(postLive(app, QUERIES))).toEqual([403, 'FORBIDDEN']);
  });

  it('is refused inside a transaction that the app has put around the request', async () => {
    const configure = (nest: INestApplication) =>
      nest.useGlobalInterceptors({
        intercept: (_, next) => from(nest.get(MikroORM).em.transactional(() => lastValueFrom(next.handle()))),
      });
    const app = await startApp(board({}, { configure }).setup);
    expect(await refusal(postLive(app, QUERIES))).toEqual([400, 'BAD_REQUEST']);
  });

  it('has no route without the option, and the schema says which it is', async () => {
    const on = await startApp(board().setup);
    const off = await on.twin(board({}, { options: { live: false } }).setup);
    expect((await postLive(off, QUERIES)).status).toBe(404);
    expect([(await on.get('schema')).body.result.live, (await off.get('schema')).body.result.live]).toEqual([
      true,
      undefined,
    ]);
  });

  it.each([{ pollMs: -1 }, { maxAgeMs: 0 }, { pollMS: 1 }, { bus: {} }])(
    'is not served with the options %j',
    async (live) => {
      await expect(startApp(board(live as Json).setup)).rejects.toThrow(`live.${Object.keys(live)[0]}`);
    },
  );
});
