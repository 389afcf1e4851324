import { randomUUID } from 'node:crypto';
import type { AbstractSqlConnection } from '@mikro-orm/sql';
import type { Channel, Driver, Pool } from '../driver.js';
import { executeOn, type KyselyConnection } from '../orm-internals.js';
import { explain, isTransient } from './explain.js';
import { MySqlChannel } from './mysql-channel.js';
import type { MySqlClient, MySqlPool } from './mysql2.js';

/** The size of mysql2's pool when nothing sets it. */
const USUAL_POOL_SIZE = 10;

/**
 * By default MySQL cuts a list at 1 KB, and a sort looks at 1 KB of a text. And the unit of work pastes values with
 * backslash escapes, which would not hold under the mode that is dropped here.
 */
const SETTINGS = `set session
  group_concat_max_len = greatest(@@group_concat_max_len, @@max_allowed_packet),
  max_sort_length = greatest(@@max_sort_length, 4096),
  sql_mode = replace(@@sql_mode, 'NO_BACKSLASH_ESCAPES', '')`;

/** MySQL and MariaDB, which MikroORM reaches through mysql2. */
export const mysqlDriver: Driver = {
  open,
  // By default, what is read after waiting for a lock would be from before the wait.
  writes: { isolation: 'read committed' },
  isTransient,
  explain,
};

async function open(connection: AbstractSqlConnection): Promise<Pool> {
  const pool = (await connection.getNativeClient()) as MySqlPool;
  const channels = new WeakMap<KyselyConnection, Channel>();
  return {
    size: pool.config.connectionLimit || USUAL_POOL_SIZE,
    async channelOf(tied) {
      let channel = channels.get(tied);
      if (!channel) channels.set(tied, (channel = await channelBehind(tied, pool)));
      return channel;
    },
  };
}

/** Kysely keeps mysql2's connection private, and would paste the values. It is the one that runs this statement. */
async function channelBehind(connection: KyselyConnection, pool: MySqlPool): Promise<Channel> {
  await executeOn(connection, SETTINGS, []);
  const sql = `select '${randomUUID()}' as probe`;
  let client: MySqlClient | undefined;
  const typeCast = (_field: unknown, read: () => unknown): unknown => {
    client = pool._allConnections.toArray().find(({ _command }) => _command?.sql === sql);
    return read();
  };
  await executeOn(connection, { sql, typeCast }, []);
  if (!client) throw new Error('The connection has left its pool.');
  return new MySqlChannel(client);
}
