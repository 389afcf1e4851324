import type { TestDatabase } from './database.js';
import { byEngine } from './engines.js';

const { tables, statements } = byEngine<{ tables: string; statements: (names: string[]) => string }>(
  {
    tables: `select tablename as name from pg_tables where schemaname = 'public'`,
    statements: (names) => `truncate ${names.join(', ')} restart identity`,
  },
  {
    sqlite: {
      // They include the one that holds the sequences.
      tables: `select name from sqlite_master where type = 'table'`,
      statements: (names) =>
        `pragma foreign_keys = off; ${names.map((name) => `delete from ${name};`).join('')} pragma foreign_keys = on`,
    },
    mysql: {
      tables: `select table_name as name from information_schema.tables where table_schema = database() and table_type = 'BASE TABLE'`,
      statements: (names) =>
        `set foreign_key_checks = 0; ${names.map((name) => `truncate ${name};`).join('')} set foreign_key_checks = 1`,
    },
  },
);

/** Deletes every row, and starts the keys again from 1. */
export async function emptyTables(database: Pick<TestDatabase, 'sql'>): Promise<void> {
  const rows = await database.sql<{ name: string }>(tables);
  await database.sql(statements(rows.map(({ name }) => `"${name}"`)));
}
