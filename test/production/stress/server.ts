// The press in a process of its own, with an endpoint that is the app's. It tells its parent its address.
import { PostgreSqlDriver } from '@mikro-orm/postgresql';
import { MikroORM } from '@mikro-orm/core';
import { Essay, pressSetup } from '../../budget/press.js';
import { startApp } from '../../support/app.js';
import type { TestDatabase } from '../../support/database.js';

const [clientUrl, options = '{}'] = process.argv.slice(2);
const database = { ormOptions: { driver: PostgreSqlDriver, clientUrl } } as unknown as TestDatabase;
const app = await startApp(
  pressSetup(JSON.parse(options), {
    database,
    orm: { debug: false, loggerFactory: undefined },
    configure: (nest) =>
      nest.use('/own', async (_, response) =>
        response.json(await nest.get(MikroORM).em.fork().count(Essay, { id: 1 })),
      ),
  }),
);
process.on('disconnect', () => process.exit());
process.send?.(app.url);
