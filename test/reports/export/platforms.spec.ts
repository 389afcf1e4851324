import { mkdtempSync, rmSync } from 'node:fs';
import { createServer, type Server } from 'node:http';
import { type AddressInfo, connect, type NetConnectOpts } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { beforeEach, describe, expect, it } from '@jest/globals';
import { ConflictException, type NestInterceptor, RequestTimeoutException } from '@nestjs/common';
import { map, mergeWith, Subject, takeUntil, finalize } from 'rxjs';
import { warnings } from '../../access/define.js';
import { afterTest, type Json, onlyOn, useApp } from '../../support/index.js';
import { begin, expectBroken, ndjson, refusal } from './download.js';
import { LARGE, librarySetup, MEDIUM, untilNoStatement } from './library.js';

let failingRow: number | undefined;
let trouble: Subject<never>;
beforeEach(() => {
  failingRow = undefined;
  trouble = new Subject();
});

function onRow(no: number): void {
  if (no === failingRow) throw new ConflictException('A bad row.');
}

/** Wraps each answer, and fails with `trouble`, as one with a time limit would. */
const interceptor: NestInterceptor = {
  intercept(_context, next) {
    const done = new Subject<void>();
    const answer = next.handle().pipe(finalize(() => done.next()));
    return answer.pipe(
      mergeWith(trouble.pipe(takeUntil(done))),
      map((data: Json) => ({ ...data, wrapped: true })),
    );
  },
};

/** The answer to an export over HTTP/1.0, and whether the connection was reset. */
function overOldHttp(address: NetConnectOpts): Promise<{ text: string; isReset: boolean }> {
  const body = JSON.stringify({ code: MEDIUM, format: 'csv' });
  const head = `POST /fc/export HTTP/1.0\r\nContent-Type: application/json\r\nContent-Length: ${body.length}\r\n\r\n`;
  return new Promise((resolve) => {
    let text = '';
    connect(address)
      .on('data', (bytes) => (text += String(bytes)))
      .on('error', () => undefined)
      .on('close', (isReset) => resolve({ text, isReset }))
      .write(head + body);
  });
}

describe.each(['express', 'fastify'] as const)('on %s', (platform) => {
  const app = useApp(librarySetup({ platform }, onRow));
  const intercepted = () => app.twin({ configure: (nest) => nest.useGlobalInterceptors(interceptor) });

  it.each([
    ['csv', 'text/csv; charset=utf-8'],
    ['ndjson', 'application/x-ndjson'],
  ])('%s comes as an attachment', async (format, type) => {
    const { status, headers } = await app.post('export', { code: MEDIUM, format }).responseType('blob');
    expect([status, headers['content-type'], headers['content-disposition']]).toEqual([
      200,
      type,
      `attachment; filename="Copy.${format}"`,
    ]);
  });

  it('an empty file ends', async () => {
    expect(await ndjson(app, 'Copy | @id < 0 | { no }')).toEqual([]);
  });

  it('an error before the first byte is JSON', async () => {
    failingRow = 1;
    expect(await refusal(app, MEDIUM)).toMatchObject({ statusCode: 409, message: 'A bad row.' });
  });

  // There the whole file is made before its first byte.
  const { it: streaming } = onlyOn(['postgresql', 'mysql', 'mariadb'], 'SQLite fills a temporary file first');

  streaming('a later error breaks the connection, ends the statement and is logged', async () => {
    const logged = warnings();
    failingRow = 9;
    await expectBroken(await begin(app, LARGE));
    await untilNoStatement(app);
    expect(logged).toEqual([expect.stringContaining('A bad row.')]);
  });

  streaming('so does passing `exportRows`', async () => {
    const limited = await app.twin(librarySetup({ platform, options: { limits: { exportRows: 20 } } }));
    await expectBroken(await begin(limited, LARGE));
  });

  streaming('over HTTP/1.0, where a close ends a body, the connection is reset', async () => {
    const { port } = (app.nest.getHttpServer() as Server).address() as AddressInfo;
    expect(await overOldHttp({ port, host: '127.0.0.1' })).toMatchObject({ isReset: false });
    failingRow = 9;
    expect(await overOldHttp({ port, host: '127.0.0.1' })).toMatchObject({ isReset: true });
  });

  streaming('a Unix socket, which cannot be reset, is closed', async () => {
    const home = mkdtempSync(join(tmpdir(), 'fatcoach-socket-'));
    const path = join(home, 'app');
    const server = createServer((...exchange) => (app.nest.getHttpServer() as Server).emit('request', ...exchange));
    afterTest(() => (server.close(), rmSync(home, { recursive: true })));
    await new Promise<void>((resolve) => server.listen(path, resolve));
    failingRow = 9;
    expect((await overOldHttp({ path })).text).toMatch(/^HTTP\/1.1 200/);
  });

  it('a global interceptor leaves the file as it is', async () => {
    expect(await ndjson(await intercepted(), MEDIUM)).toEqual(await app.query(MEDIUM));
  });

  it('an interceptor that fails part of the way breaks the connection', async () => {
    const twin = await intercepted();
    const download = await begin(twin, LARGE);
    trouble.error(new RequestTimeoutException());
    await expectBroken(download);
    await untilNoStatement(app);
    expect(await app.query('Copy limit 1 { no }')).toHaveLength(1);
  });
});
