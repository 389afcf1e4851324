import type { Platform } from '@mikro-orm/core';
import { BaseMySqlPlatform, BasePostgreSqlPlatform, SqlitePlatform } from '@mikro-orm/sql';
import type { Database } from './database.js';
import { mysql } from './mysql/index.js';
import { postgres } from './postgres/index.js';
import { libsql, sqlite } from './sqlite/index.js';

/** The only place that asks which database it is. */
export function databaseOf(platform: Platform): Database {
  if (platform instanceof BasePostgreSqlPlatform) return postgres;
  if (platform instanceof BaseMySqlPlatform) return mysql;
  if (platform instanceof SqlitePlatform) {
    return platform.getConfig().get('driver')?.name === 'LibSqlDriver' ? libsql : sqlite;
  }
  throw new Error(`FatCoach does not support the database of ${platform.constructor.name}.`);
}
