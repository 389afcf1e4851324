import type { MikroORM } from '@mikro-orm/core';
import { BasePostgreSqlPlatform } from '@mikro-orm/sql';
import type { Driver } from './driver.js';
import { postgresDriver } from './postgres/postgres-driver.js';

export function driverFor(orm: MikroORM, preparedStatements: boolean): Driver {
  const platform = orm.config.getPlatform();
  if (platform instanceof BasePostgreSqlPlatform) return postgresDriver(orm.config, preparedStatements);
  throw new Error(`FatCoach cannot run statements on ${platform.constructor.name}.`);
}
