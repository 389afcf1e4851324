import { checkPg } from '../../compat/pg.js';
import { baseName, sizesOf, standardType } from '../common/column-types.js';
import type { Database } from '../database.js';
import { postgresCatalog } from './catalog.js';
import { pgliteDialect, postgresDialect } from './dialect/index.js';
import { postgresDriver } from './driver/index.js';
import { isTooLong, refusedValue, violationIn } from './errors.js';
import { notificationBus } from './notifications.js';

export const postgres: Database = {
  dialect: postgresDialect,
  driver: postgresDriver,
  catalog: postgresCatalog,
  violationIn,
  refusedValue,
  isTooLong,
  checkClient: checkPg,
  bus: notificationBus,
  columnType: standardType,
  isZoneless: (sqlType) => /^timestamp( without time zone)?(\[\])?$/.test(baseName(sqlType)),
  secondDigits: (sqlType) => sizesOf(sqlType)[0] ?? 6,
  hasArrays: true,
  ddl: {
    longText: 'text',
    transactional: true,
    disablesForeignKeys: false,
    lockTables: (tables, timeoutMs) => [
      // While DDL waits for a table, every query on that table waits behind it.
      `set local lock_timeout = ${timeoutMs}`,
      ...(tables.length > 0 ? [`lock table ${tables.join(', ')}`] : []),
    ],
  },
};

export const pglite: Database = { ...postgres, dialect: pgliteDialect };
