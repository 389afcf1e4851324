import { p } from '@mikro-orm/core';
import { LINKED, mark, modelSetup, table } from '../../access/define.js';
import { until } from '../../support/activity.js';
import { type AppSetup, byEngine, databaseEngine, type Json, numbers, type TestApp } from '../../support/index.js';

/* Every copy refers to one long book, so that a small table gives a file too large for the buffers of two sockets. */

export const COPIES = 1000;
export const LARGE = 'Copy { no, book { body } }';
/** Several chunks, and quick. */
export const MEDIUM = 'Copy limit 10 { no, book { body } }';

/** `onRow` hears of each copy that the server writes out, and may throw. */
export function librarySetup(setup: Partial<AppSetup> = {}, onRow: (no: number) => void = () => undefined): AppSetup {
  const Book: Json = table('Book', { body: p.text() });
  const Copy: Json = table('Copy', {
    no: p.integer().serializer((no: number) => (onRow(no), no)),
    book: () => p.manyToOne(Book),
  });
  return modelSetup([mark(Book), mark(Copy, { book: LINKED })], {
    seed: `insert into book (body) values ('${'x'.repeat(50_000)}');
      insert into copy (no, book_id) select n, 1 from ${numbers(COPIES)} order by n`,
    ...setup,
    options: { export: true, ...setup.options },
  });
}

const SENDING = byEngine(
  `select pid as id from pg_stat_activity
   where datname = current_database() and state = 'active' and pid <> pg_backend_pid() and query like '%"copy"%'`,
  { mysql: `select id as id from information_schema.processlist where db = database() and command = 'Execute'` },
);

/** The server's connections that are running an export's statement. SQLite has no server. */
export async function statements(app: TestApp): Promise<number[]> {
  return databaseEngine === 'sqlite' ? [] : (await app.sql<{ id: number }>(SENDING)).map(({ id }) => id);
}

export function untilNoStatement(app: TestApp): Promise<void> {
  return until(async () => (await statements(app)).length === 0);
}
