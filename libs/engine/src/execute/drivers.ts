import type { MikroORM } from '@mikro-orm/core';
import { BaseMySqlPlatform, BasePostgreSqlPlatform, SqlitePlatform } from '@mikro-orm/sql';
import type { Driver } from './driver.js';
import { mysqlDriver } from './mysql/mysql-driver.js';
import { postgresDriver } from './postgres/postgres-driver.js';
import { sqliteDriver } from './sqlite/sqlite-driver.js';

export function driverFor(orm: MikroORM, preparedStatements: boolean): Driver {
  const platform = orm.config.getPlatform();
  if (platform instanceof BasePostgreSqlPlatform) return postgresDriver(orm.config, preparedStatements);
  if (platform instanceof SqlitePlatform) return sqliteDriver;
  if (platform instanceof BaseMySqlPlatform) return mysqlDriver;
  throw new Error(`FatCoach cannot run statements on ${platform.constructor.name}.`);
}
