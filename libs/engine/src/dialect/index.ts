import type { Platform } from '@mikro-orm/core';
import { BaseMySqlPlatform, BasePostgreSqlPlatform, SqlitePlatform } from '@mikro-orm/sql';
import type { Dialect } from './dialect.js';
import { mysql } from './mysql/index.js';
import { postgres } from './postgres/index.js';
import { libsql, sqlite } from './sqlite/index.js';

export function dialectOf(platform: Platform): Dialect {
  if (platform instanceof BasePostgreSqlPlatform) return postgres;
  if (platform instanceof SqlitePlatform)
    return platform.getConfig().get('driver')?.name === 'LibSqlDriver' ? libsql : sqlite;
  if (platform instanceof BaseMySqlPlatform) return mysql;
  throw new Error(`FatCoach does not support the database of ${platform.constructor.name}.`);
}
