// The shop in a process of its own, for a test to kill. It tells its parent its address.
import { PostgreSqlDriver } from '@mikro-orm/postgresql';
import { startApp } from '../../support/app.js';
import type { TestDatabase } from '../../support/database.js';
import { entities } from '../shop.js';

const database = { ormOptions: { driver: PostgreSqlDriver, clientUrl: process.argv[2] } } as unknown as TestDatabase;
const app = await startApp({ entities, database, options: { access: true, limits: { timeoutMs: 100_000 } } });
process.on('disconnect', () => process.exit());
process.send?.(app.url);
