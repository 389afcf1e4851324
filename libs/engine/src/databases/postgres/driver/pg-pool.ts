import { executeOn, type KyselyConnection } from '../../../compat/kysely.js';
import type { PgClient, PgPool, Wire } from '../../../compat/pg.js';
import type { Channel, Lease, Pool } from '../../../execute/driver.js';
import { PgChannel } from './pg-channel.js';
import type { StatementNames } from './prepared-statements.js';

export function isPgPool(native: unknown): native is PgPool {
  return typeof native === 'object' && native !== null && '_clients' in native;
}

/** `direct` lets single statements go round the ORM, straight to its pool. */
export function pgPool(pool: PgPool, names: StatementNames | undefined, direct: boolean): Pool {
  const channels = new WeakMap<PgClient, Channel>();
  const clients = new WeakMap<KyselyConnection, PgClient>();

  function channelFor(client: PgClient): Channel {
    let channel = channels.get(client);
    if (!channel) channels.set(client, (channel = new PgChannel(client, names)));
    return channel;
  }

  // With a callback, since the pool's own promise comes in a chain of two.
  function borrow(): Promise<Lease> {
    return new Promise((resolve, reject) => {
      pool.connect((error, client) =>
        error ? reject(error) : resolve({ channel: channelFor(client), release: () => client.release() }),
      );
    });
  }

  return {
    size: pool.options.max,
    borrow: direct ? borrow : undefined,
    async channelOf(connection) {
      let client = clients.get(connection);
      if (!client) clients.set(connection, (client = await clientBehind(connection, pool)));
      return channelFor(client);
    },
  };
}

/** Kysely keeps its pg client private, but pg shows its wire to a custom query. This one sends only a Sync. */
async function clientBehind(connection: KyselyConnection, pool: PgPool): Promise<PgClient> {
  const wire = await new Promise<Wire>((resolve, reject) => {
    let shown: Wire;
    const probe = {
      text: '',
      submit: (wire: Wire) => (shown = wire).sync(),
      callback: (error?: Error) => (error ? reject(error) : resolve(shown)),
      handleError: (error: Error) => probe.callback(error),
      handleReadyForQuery: () => probe.callback(),
    };
    executeOn(connection, probe, []).catch(reject);
  });
  const client = pool._clients.find((candidate) => candidate.connection === wire);
  if (!client) throw new Error('The connection has left its pool.');
  return client;
}
