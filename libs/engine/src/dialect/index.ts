import type { Platform } from '@mikro-orm/core';
import { BasePostgreSqlPlatform } from '@mikro-orm/sql';
import type { Dialect } from './dialect.js';
import { postgres } from './postgres/index.js';

export function dialectOf(platform: Platform): Dialect {
  if (platform instanceof BasePostgreSqlPlatform) return postgres;
  throw new Error(`FatCoach does not support the database of ${platform.constructor.name}.`);
}
