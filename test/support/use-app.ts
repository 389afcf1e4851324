import { afterAll, beforeAll, beforeEach } from '@jest/globals';
import { startApp, type AppSetup, type TestApp } from './app.js';

/**
 * One app for the tests of a file or a `describe`. The object is filled in before they run.
 * A setup that depends on an earlier `beforeAll` is given as a function.
 */
export function useApp(setup: AppSetup | (() => AppSetup)): TestApp {
  const app = {} as TestApp;
  let chosen: AppSetup | undefined;
  beforeAll(async () => {
    chosen = typeof setup === 'function' ? setup() : setup;
    Object.assign(app, await startApp(chosen));
  });
  beforeEach(async () => {
    if (chosen?.resetEach) await app.reset();
  });
  afterAll(() => app.close?.());
  return app;
}
