import { checkPg } from '../../compat/pg.js';
import { baseName, standardType } from '../common/column-types.js';
import type { Database } from '../database.js';
import { postgresDialect } from './dialect/index.js';
import { postgresDriver } from './driver/index.js';
import { refusedValue, violationIn } from './errors.js';

export const postgres: Database = {
  dialect: postgresDialect,
  driver: postgresDriver,
  violationIn,
  refusedValue,
  checkClient: checkPg,
  columnType: standardType,
  isZoneless: (sqlType) => /^timestamp( without time zone)?(\[\])?$/.test(baseName(sqlType)),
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
