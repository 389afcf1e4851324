import { afterAll, beforeAll, beforeEach } from '@jest/globals';
import { FcService } from 'fatcoach';
import { emptyTables } from '../support/empty-tables.js';
import { startApp, type AppSetup, type TestApp } from '../support/index.js';

/** The app of one file. Before each test its tables hold just what the script writes, which no rule holds back. */
export function useApp(setup: AppSetup, script: string): TestApp {
  const app = {} as TestApp;
  beforeAll(async () => {
    Object.assign(app, await startApp(setup));
  });
  beforeEach(async () => {
    await emptyTables(app);
    await app.nest.get(FcService).trusted.run(script);
  });
  afterAll(() => app.close());
  return app;
}
