import type { Database } from '../database.js';
import { sqliteCatalog } from './catalog.js';
import { columnType } from './column-types.js';
import { betterSqlite3Dialect, libsqlDialect, sqliteDialect } from './dialect/index.js';
import { sqliteDriver } from './driver.js';
import { violationIn } from './errors.js';

export const sqlite: Database = {
  dialect: sqliteDialect,
  driver: () => sqliteDriver(false),
  catalog: sqliteCatalog,
  violationIn,
  columnType,
  isZoneless: () => false,
  secondDigits: () => 3,
  hasArrays: false,
  ddl: {
    longText: 'text',
    transactional: true,
    // SQLite alters a table by copying and dropping it, and the drop would delete every row that refers to it.
    disablesForeignKeys: true,
    // There is one writer anyway.
    lockTables: () => [],
  },
};

export const betterSqlite3: Database = { ...sqlite, dialect: betterSqlite3Dialect, driver: () => sqliteDriver(true) };

export const libsql: Database = { ...sqlite, dialect: libsqlDialect };
