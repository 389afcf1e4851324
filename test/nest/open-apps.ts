import { afterEach } from '@jest/globals';

interface Closable {
  close(): Promise<void>;
}

/** Gives a function that keeps an app open until the end of the running test. */
export function closeAfterEach(): <App extends Closable>(starting: Promise<App>) => Promise<App> {
  const open: Closable[] = [];
  afterEach(async () => {
    for (const app of open.splice(0).reverse()) await app.close();
  });
  return async (starting) => {
    const app = await starting;
    open.push(app);
    return app;
  };
}
