import type { KyselyConnection } from '../../../compat/kysely.js';
import { type PgClient, pgClientBehind, type PgPool } from '../../../compat/pg.js';
import type { Channel, Lease, Pool } from '../../../execute/driver.js';
import { PgChannel } from './pg-channel.js';
import { Planning } from './planning.js';
import type { StatementNames } from './prepared-statements.js';

/** `direct` lets single statements go round the ORM, straight to its pool. */
export function pgPool(pool: PgPool, names: StatementNames | undefined, direct: boolean): Pool {
  const planning = new Planning(names !== undefined);
  const channels = new WeakMap<PgClient, Channel>();
  const clients = new WeakMap<KyselyConnection, PgClient>();

  function channelFor(client: PgClient): Channel {
    let channel = channels.get(client);
    if (!channel) channels.set(client, (channel = new PgChannel(pool, client, names, planning)));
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
      if (!client) clients.set(connection, (client = await pgClientBehind(connection, pool)));
      return channelFor(client);
    },
  };
}
