import { executeOn, type KyselyClient, type KyselyConnection, withConnection } from '../../../compat/kysely.js';
import type { Channel, Pool } from '../../../execute/driver.js';

/** What every driver can take: PGlite and SQLite stop about here. */
const MAX_PARAMETERS = 32_766;

/** Works with any database that MikroORM does, by asking no more of it than Kysely offers. */
export function kyselyPool(client: KyselyClient, size: number): Pool {
  return {
    size,
    async channelOf(connection) {
      await connection.collectSessionInfo?.();
      return kyselyChannel(client, connection);
    },
  };
}

function kyselyChannel(client: KyselyClient, connection: KyselyConnection): Channel {
  return {
    maxParameters: MAX_PARAMETERS,
    async query(_statement, text, values) {
      const [row] = await executeOn(connection, text, values);
      const value = row && Object.values(row)[0];
      if (value === null || value === undefined) return null;
      return typeof value === 'string' ? value : JSON.stringify(value);
    },
    async interrupt() {
      try {
        await connection.cancelQuery?.((consumer) => withConnection(client, consumer));
      } catch {
        // The statement then runs to its end, and keeps its connection until it has.
      }
    },
    discard() {
      // Kysely has no way to say so; the pools under it drop a broken connection by themselves.
    },
  };
}
