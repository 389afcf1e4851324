import { executeOn, type KyselyConnection } from '../../compat/kysely.js';
import type { Channel, Driver, WriteEntry } from '../../execute/driver.js';
import { withBase64 } from './bytes.js';
import { translateError, isTransient } from './errors.js';

const MAX_PARAMETERS = 32_766;

/** SQLite through better-sqlite3, libSQL or `node:sqlite`. Each has one connection, and runs statements in place. */
export const sqliteDriver: Driver = {
  open: () =>
    Promise.resolve({ size: 1, channelOf: (connection) => Promise.resolve(channelOf(connection)), enterWrite }),
  isTransient,
  translateError,
};

/** Kysely's `begin` takes no lock until the first change, and by then another process may have made the reads stale. */
async function enterWrite(connection: KyselyConnection, joined: boolean): Promise<WriteEntry> {
  for (const sql of joined ? [] : ['rollback', 'begin immediate']) await executeOn(connection, sql, []);
  return {};
}

function channelOf(connection: KyselyConnection): Channel {
  return {
    maxParameters: MAX_PARAMETERS,
    async query(_statement, text, values) {
      const rows = await executeOn(connection, text, values);
      const [first] = rows;
      if (first && 'detail' in first) return planText(rows);
      return typeof first?.j === 'string' ? withBase64(first.j) : null;
    },
    // No other code runs while a statement does, so there is never one to stop.
    interrupt: () => Promise.resolve(),
    discard() {
      // There is no other connection to take its place.
    },
  };
}

/** `explain query plan` gives a tree, as a row for each step. */
function planText(steps: readonly Record<string, unknown>[]): string {
  const depths = new Map<unknown, number>();
  const lines = steps.map(({ id, parent, detail }) => {
    const depth = (depths.get(parent) ?? -1) + 1;
    depths.set(id, depth);
    return `${'  '.repeat(depth)}${String(detail)}`;
  });
  return lines.join('\n');
}
