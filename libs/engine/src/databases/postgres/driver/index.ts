import type { Configuration } from '@mikro-orm/core';
import type { AbstractSqlConnection, SqlEntityManager } from '@mikro-orm/sql';
import { hasOneConnection } from '../../../compat/kysely.js';
import { hooksOf } from '../../../compat/orm-connection.js';
import { isPgPool } from '../../../compat/pg.js';
import type { Driver, Pool } from '../../../execute/driver.js';
import { isTransient, translateError } from '../errors.js';
import { kyselyPool } from './kysely-pool.js';
import { pgPool } from './pg-pool.js';
import { StatementNames } from './prepared-statements.js';
import { enteringWrites } from './write-settings.js';

/** The size of pg's pool when nothing sets it. */
const USUAL_POOL_SIZE = 10;

/** PostgreSQL through pg, through PGlite, or through a Kysely dialect of the app's own. */
export function postgresDriver(config: Configuration, preparedStatements: boolean): Driver {
  async function open(connection: AbstractSqlConnection): Promise<Pool> {
    return { ...(await poolOf(connection)), enterWrite: enteringWrites() };
  }

  async function poolOf(connection: AbstractSqlConnection): Promise<Pool> {
    const native = await connection.getNativeClient().catch(() => undefined);
    if (isPgPool(native)) {
      const { onCreateConnection, onReserveConnection } = hooksOf(config, connection);
      const names = preparedStatements ? new StatementNames(Boolean(onReserveConnection)) : undefined;
      // These run only when a connection is taken through the ORM.
      const hasHooks = onCreateConnection ?? onReserveConnection ?? config.get('sessionContext') === 'connection';
      return pgPool(native, names, !hasHooks);
    }

    const client = connection.getClient();
    return kyselyPool(client, hasOneConnection(client) ? 1 : (config.get('pool').max ?? USUAL_POOL_SIZE));
  }

  return { open, writeIsolation: 'read committed', testDeferred, isTransient, translateError };
}

async function testDeferred(em: SqlEntityManager): Promise<void> {
  await em.execute('set constraints all immediate');
}
