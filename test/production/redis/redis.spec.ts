import { expect, it } from '@jest/globals';
import { redisBus } from 'fatcoach';
import { Redis } from 'ioredis';
import { createClient } from 'redis';
import { warnings } from '../../access/define.js';
import { ANN, board } from '../../live/board.js';
import { eventually, listen } from '../../live/listen.js';
import { afterTest, startApp } from '../../support/index.js';
import { freePort } from '../../support/postgres-server.js';
import { startRedis } from './redis-server.js';

const CLIENTS = {
  async redis(url: string) {
    const client = await createClient({ url })
      .on('error', () => undefined)
      .connect();
    afterTest(() => client.destroy());
    return client;
  },
  async ioredis(url: string) {
    const client = new Redis(url).on('error', () => undefined);
    afterTest(() => client.disconnect());
    return client;
  },
};

it.each(['redis', 'ioredis'] as const)(
  'over %s, instances hear each other, also after Redis was away',
  async (name) => {
    warnings();
    const port = await freePort();
    let stop = await startRedis(port);
    afterTest(() => stop());
    const client = await CLIENTS[name](`redis://127.0.0.1:${port}`);
    const subscribers = async () =>
      (
        (await ('call' in client
          ? client.call('pubsub', 'numsub', 'boards')
          : client.sendCommand(['pubsub', 'numsub', 'boards']))) as unknown[]
      )[1];
    const setup = () => board({ bus: redisBus(client, { channel: 'boards' }) }).setup;
    const reader = await startApp(setup());
    const writer = await reader.twin(setup());
    await eventually(async () => expect(await subscribers()).toBe(2));
    const stream = await listen(reader, 'Card @id == 1 { title }', ANN);
    const rename = (title: string) => writer.as(ANN).update('Card @id == 1 { title: ?title }', { title });

    await rename('x');
    await stream.reaches({ '@id': 1, title: 'x' });
    await stop();
    await rename('y');
    stop = await startRedis(port);
    await stream.reaches({ '@id': 1, title: 'y' });
    await rename('z');
    await stream.reaches({ '@id': 1, title: 'z' });

    await reader.close();
    await eventually(async () => expect(await subscribers()).toBe(0));
  },
);
