import type { MikroORM, Platform } from '@mikro-orm/core';
import { BaseMySqlPlatform, BasePostgreSqlPlatform, SqlitePlatform } from '@mikro-orm/sql';
import type { Driver } from '../execute/driver.js';
import type { Dialect } from '../sql/dialect.js';
import { mysql } from './mysql/dialect/index.js';
import { mysqlDriver } from './mysql/driver.js';
import { postgres } from './postgres/dialect/index.js';
import { postgresDriver } from './postgres/driver/index.js';
import { libsql, sqlite } from './sqlite/dialect/index.js';
import { sqliteDriver } from './sqlite/driver.js';

export function dialectOf(platform: Platform): Dialect {
  if (platform instanceof BasePostgreSqlPlatform) return postgres;
  if (platform instanceof SqlitePlatform)
    return platform.getConfig().get('driver')?.name === 'LibSqlDriver' ? libsql : sqlite;
  if (platform instanceof BaseMySqlPlatform) return mysql;
  throw new Error(`FatCoach does not support the database of ${platform.constructor.name}.`);
}

export function driverFor(orm: MikroORM, preparedStatements: boolean): Driver {
  const platform = orm.config.getPlatform();
  if (platform instanceof BasePostgreSqlPlatform) return postgresDriver(orm.config, preparedStatements);
  if (platform instanceof SqlitePlatform) return sqliteDriver;
  if (platform instanceof BaseMySqlPlatform) return mysqlDriver;
  throw new Error(`FatCoach cannot run statements on ${platform.constructor.name}.`);
}
