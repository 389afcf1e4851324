import { once } from 'node:events';
import { constants } from 'node:http2';
import { expect, it } from '@jest/globals';
import { FcModule } from 'fatcoach';
import { overHttp2 } from '../../support/http2.js';
import { startApp } from '../../support/index.js';
import { linesOf } from './download.js';
import { LARGE, librarySetup, MEDIUM, untilNoStatement } from './library.js';

it('over HTTP/2 a whole file ends its stream, and a broken one resets it with an error', async () => {
  const setup = librarySetup();
  const app = await startApp(setup);
  const { nest, session } = await overHttp2(app, { ...setup.options, limits: { timeoutMs: 100 } });
  const ask = async (code: string) => {
    const stream = session.request({ ':method': 'POST', ':path': '/fc/export', 'content-type': 'application/json' });
    await once(stream.on('error', () => undefined).end(JSON.stringify({ code, format: 'ndjson' })), 'response');
    return stream;
  };

  expect(linesOf(Buffer.concat(await (await ask(MEDIUM)).toArray()).toString())).toEqual(await app.query(MEDIUM));

  (await ask(LARGE)).close(constants.NGHTTP2_CANCEL);
  await untilNoStatement(app);

  const stalled = await ask(LARGE);
  nest.get(FcModule).beforeApplicationShutdown();
  await new Promise((resolve) => stalled.on('close', resolve));
  expect(stalled.rstCode).toBe(constants.NGHTTP2_INTERNAL_ERROR);
});
