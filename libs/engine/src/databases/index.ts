import { type Platform, Utils } from '@mikro-orm/core';
import { BaseMySqlPlatform, BasePostgreSqlPlatform, SqlitePlatform } from '@mikro-orm/sql';
import type { Database } from './database.js';
import { mysql } from './mysql/index.js';
import { pglite, postgres } from './postgres/index.js';
import { betterSqlite3, libsql, sqlite } from './sqlite/index.js';

/** The only place that asks which database it is. */
export function databaseOf(platform: Platform): Database {
  if (platform instanceof BasePostgreSqlPlatform) return connectsBy(platform, 'PgliteConnection') ? pglite : postgres;
  if (platform instanceof BaseMySqlPlatform) return mysql;
  if (platform instanceof SqlitePlatform) {
    if (platform.getConfig().get('driver')?.name === 'LibSqlDriver') return libsql;
    return connectsBy(platform, 'SqliteConnection') && !hasOwnClient(platform) ? betterSqlite3 : sqlite;
  }
  throw new Error(`FatCoach does not support the database of ${platform.constructor.name}.`);
}

function connectsBy(platform: Platform, name: string): boolean {
  return platform.getConfig().getDriver().getConnection().constructor.name === name;
}

/** `driverOptions` may be a Kysely client or dialect of the app's, or a function that gives one. */
function hasOwnClient(platform: Platform): boolean {
  const config = platform.getConfig();
  const given: unknown[] = [
    config.get('driverOptions'),
    ...(config.get('replicas') ?? []).map((each) => each.driverOptions as unknown),
  ];
  return given.some((options = {}) => !Utils.isPlainObject(options) || 'createDriver' in options);
}
