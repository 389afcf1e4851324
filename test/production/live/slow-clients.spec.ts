import { once } from 'node:events';
import { type IncomingMessage, request } from 'node:http';
import { describe, expect, it } from '@jest/globals';
import { ANN, board } from '../../live/board.js';
import { eventually, listen } from '../../live/listen.js';
import { settler } from '../../live/settle.js';
import { afterTest, startApp, type TestApp } from '../../support/index.js';

const MB = 2 ** 20;
/** Larger than what the sockets between the two ends hold. */
const LARGE = `Card @id == 1 { title, text: concat(${Array(12).fill('body').join(', ')}) }`;

/** A client that reads nothing until it is told to. */
async function stalled(app: TestApp): Promise<IncomingMessage> {
  const headers = { 'content-type': 'application/json', 'x-context': JSON.stringify(ANN) };
  const sent = request(`${app.url}/fc/live`, { method: 'POST', headers, agent: false });
  afterTest(() => void sent.destroy());
  const [response] = await once(sent.end(JSON.stringify({ queries: { q: { code: LARGE } } })), 'response');
  return response.on('error', () => undefined);
}

describe.each(['express', 'fastify'] as const)('on %s', (platform) => {
  async function start(maxStreams?: number) {
    const { setup, asked } = board({ maxStreams }, { platform });
    const reader = await startApp(setup);
    await reader.sql(`update card set body = repeat('x', ${MB})`);
    return { reader, asked, writer: await reader.twin(board().setup) };
  }

  it('a client that stalls holds nobody up, costs no runs, and then gets the latest result', async () => {
    const { reader, writer, asked } = await start();
    const response = await stalled(reader);
    const [other, settle] = [await listen(reader, 'Tag @id == 1 { name }'), await settler(reader, writer)];
    for (let n = 1; n <= 8; n++) {
      await writer
        .as(ANN)
        .run('update Card @id == 1 { title: ?title } update Tag @id == 1 { name: ?title }', { title: `t${n}` });
      await other.reaches({ '@id': 1, name: `t${n}` });
    }
    await settle();
    expect(asked.length).toBeLessThanOrEqual(3);

    const titles: string[] = [];
    response.on('data', (chunk) => titles.push(...(String(chunk).match(/"t\d"/g) ?? [])));
    await eventually(() => expect(titles.at(-1)).toBe('"t8"'));
    expect(titles.length).toBeLessThanOrEqual(2);
  });

  it('many that stall are dropped, so that memory stays bounded', async () => {
    const { reader } = await start(9);
    for (let count = 0; count < 9; count++) await stalled(reader);
    // Five such results fit, so four places come free.
    for (let count = 0; count < 4; count++) await eventually(() => listen(reader, 'Tag {}'));
    await expect(listen(reader, 'Tag {}')).rejects.toThrow('503');
  });
});
