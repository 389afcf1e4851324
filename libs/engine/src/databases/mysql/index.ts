import { checkMySql2 } from '../../compat/mysql2.js';
import { sizesOf } from '../common/column-types.js';
import type { Database } from '../database.js';
import { mysqlCatalog } from './catalog.js';
import { columnType } from './column-types.js';
import { mysqlDialect } from './dialect/index.js';
import { mysqlDriver } from './driver.js';
import { violationIn } from './errors.js';

/** MySQL and MariaDB. */
export const mysql: Database = {
  dialect: mysqlDialect,
  driver: mysqlDriver,
  catalog: mysqlCatalog,
  violationIn,
  checkClient: checkMySql2,
  columnType,
  isZoneless: (sqlType) => /^(datetime|timestamp)/i.test(sqlType),
  secondDigits: (sqlType) => sizesOf(sqlType)[0] ?? 0,
  hasArrays: false,
  ddl: {
    // `text` holds 64 KB.
    longText: 'longtext',
    // MySQL commits before any DDL, which would also give up the transaction's locks.
    transactional: false,
    disablesForeignKeys: false,
    lockTables: () => [],
  },
};
