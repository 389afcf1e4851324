import { executeOn, type KyselyClient, type KyselyConnection, withConnection } from '../../../compat/kysely.js';
import type { Channel, Pool } from '../../../execute/driver.js';
import { CHUNK_SIZE } from '../../../execute/row-pump.js';

/** What every driver can take: PGlite and SQLite stop about here. */
const MAX_PARAMETERS = 32_766;
/** A cursor gives so many rows at once, at most, and fewer where they have been long. */
const MAX_FETCHED = 500;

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
      return firstColumn(row);
    },
    async stream(_statement, text, values, _context, consume) {
      await executeOn(connection, `declare fc_export no scroll cursor for ${text}`, values);
      for (let count = 1; ;) {
        const rows = (await executeOn(connection, `fetch ${count} from fc_export`, [])).map(firstColumn);
        if (rows.length === 0) break;
        await consume(rows);
        const size = rows.reduce((sum, row) => sum + (row?.length ?? 0), 1);
        count = Math.min(Math.ceil((rows.length * CHUNK_SIZE) / size), count * 4, MAX_FETCHED);
      }
      await executeOn(connection, 'close fc_export', []);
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

function firstColumn(row: Record<string, unknown> | undefined): string | null {
  const value = row && Object.values(row)[0];
  if (value === null || value === undefined) return null;
  return typeof value === 'string' ? value : JSON.stringify(value);
}
