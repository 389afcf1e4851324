import { once } from 'node:events';
import { constants } from 'node:http2';
import { expect, it } from '@jest/globals';
import { board } from '../../live/board.js';
import { eventually } from '../../live/listen.js';
import { until } from '../../support/activity.js';
import { overHttp2 } from '../../support/http2.js';
import { type Json, startApp } from '../../support/index.js';

it('over HTTP/2 a stream follows large results, and a client that leaves while it opens takes no place', async () => {
  const { setup } = board({ maxStreams: 1 });
  const app = await startApp(setup);
  let opening = 0;
  const context = async ({ raw }: Json) => (++opening === 1 && (await once(raw.stream, 'close')), { user: 'ann' });
  const { session } = await overHttp2(app, { ...setup.options, context });
  const body = JSON.stringify({ queries: { q: { code: 'Card @id == 1 { body }' } } });
  const open = () =>
    session.request({ ':method': 'POST', ':path': '/fc/live', 'content-type': 'application/json' }).end(body);

  const leaving = open();
  await until(() => opening === 1);
  await new Promise<void>((resolve) => leaving.close(constants.NGHTTP2_CANCEL, resolve));
  let text = '';
  open().on('data', (chunk) => (text += chunk));
  await eventually(() => expect(text).toContain('event: ready'));
  for (const letter of 'xy') {
    await app.sql(`update card set body = repeat('${letter}', 300000)`);
    await app.as({ user: 'ann' }).update('Card @id == 1 { title: ?letter }', { letter });
    await eventually(() => expect(text.includes(letter.repeat(300_000))).toBe(true));
  }
});
