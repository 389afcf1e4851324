import type { AbstractSqlConnection, SqlEntityManager } from '@mikro-orm/sql';
import { executeOn, type KyselyConnection, streamOn } from '../../compat/kysely.js';
import type { Deadline } from '../../execute/deadline.js';
import type { Channel, Driver, Pool, WriteEntry } from '../../execute/driver.js';
import { CHUNK_SIZE } from '../../execute/row-pump.js';
import { withBase64 } from './bytes.js';
import { IN_TIME } from './dialect/index.js';
import { translateError, isTransient } from './errors.js';

const MAX_PARAMETERS = 32_766;

/** The deadline of the statement that was sent last. */
interface Running {
  deadline?: Deadline;
}

/** Two modules may serve one connection, which has one function of each name. */
const opened = new WeakMap<AbstractSqlConnection, Running>();

interface BetterSqlite3 {
  function(name: string, call: () => number): unknown;
}

/** SQLite through better-sqlite3, libSQL or `node:sqlite`. Each has one connection, and runs statements in place. */
export function sqliteDriver(readsClock: boolean): Driver {
  async function open(connection: AbstractSqlConnection): Promise<Pool> {
    const running: Running = opened.get(connection) ?? {};
    opened.set(connection, running);
    if (readsClock) {
      const database = (await connection.getNativeClient()) as BetterSqlite3;
      database.function(IN_TIME, () => {
        running.deadline?.check();
        return 1;
      });
    }
    return { size: 1, channelOf: (each) => Promise.resolve(channelOf(each, running)), enterWrite };
  }

  return { open, testDeferred, isTransient, translateError };
}

/** Kysely's `begin` takes no lock until the first change, and by then another process may have made the reads stale. */
async function enterWrite(connection: KyselyConnection, joined: boolean): Promise<WriteEntry> {
  for (const sql of joined ? [] : ['rollback', 'begin immediate']) await executeOn(connection, sql, []);
  return {};
}

/** SQLite does not tell what a commit would find, so the tables that have a deferred key are checked in full. */
async function testDeferred(em: SqlEntityManager): Promise<void> {
  const broken = await em.execute<object[]>(
    `select 1 from sqlite_master t, pragma_foreign_key_check(t.name)
     where t.type = 'table' and t.sql like '%initially deferred%' limit 1`,
  );
  if (broken.length > 0) throw em.getDriver().convertException(new Error('FOREIGN KEY constraint failed'));
}

function channelOf(connection: KyselyConnection, running: Running): Channel {
  return {
    maxParameters: MAX_PARAMETERS,
    async query(_statement, text, values, { budget }) {
      running.deadline = budget.deadline;
      const rows = await executeOn(connection, text, values);
      const [first] = rows;
      if (first && 'detail' in first) return planText(rows);
      return jsonIn(first);
    },
    async stream(_statement, text, values, { budget }, consume) {
      running.deadline = budget.deadline;
      const chunk: (string | null)[] = [];
      let size = 0;
      for await (const { rows } of rowsOf(connection, text, values)) {
        for (const json of rows.map(jsonIn)) {
          chunk.push(json);
          size += json?.length ?? 0;
        }
        if (size < CHUNK_SIZE) continue;
        size = 0;
        await consume(chunk.splice(0));
      }
      if (chunk.length > 0) await consume(chunk);
    },
    // No other code runs while a statement does, so it has to stop by itself.
    interrupt: () => Promise.resolve(),
    discard() {
      // There is no other connection to take its place.
    },
  };
}

/** MikroORM's dialect for `node:sqlite` cannot step through a statement, so there the rows wait in a temporary table. */
async function* rowsOf(
  connection: KyselyConnection,
  text: string,
  values: readonly unknown[],
): AsyncGenerator<{ rows: Record<string, unknown>[] }> {
  try {
    return yield* streamOn(connection, text, values);
  } catch (error) {
    if (!/\biterate is not a function/.test((error as Error).message)) throw error;
  }
  // After a failure, the rollback drops it.
  await executeOn(connection, `create temp table fc_export as ${text}`, values);
  for (let position = 1; ; position++) {
    const rows = await executeOn(connection, 'select j from temp.fc_export where rowid = ?', [position]);
    if (rows.length === 0) break;
    yield { rows };
  }
  await executeOn(connection, 'drop table temp.fc_export', []);
}

function jsonIn(row: Record<string, unknown> | undefined): string | null {
  return typeof row?.j === 'string' ? withBase64(row.j) : null;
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
