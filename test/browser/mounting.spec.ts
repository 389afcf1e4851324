import { afterAll, beforeAll, expect, it } from '@jest/globals';
import { UnauthorizedException, type CanActivate, type ExecutionContext } from '@nestjs/common';
import type { Browser } from 'playwright-core';
import { librarySetup, PLATFORMS, PUBLIC_SHELVES } from '../nest/model.js';
import { startApp } from '../support/index.js';
import { ConsolePage, launchBrowser } from './console-page.js';

class KeyGuard implements CanActivate {
  canActivate(context: ExecutionContext): boolean {
    if (context.switchToHttp().getRequest().headers['x-key'] !== 'open') throw new UnauthorizedException();
    return true;
  }
}

let browser: Browser;
beforeAll(async () => {
  browser = await launchBrowser();
});
afterAll(() => browser?.close());

it.each(PLATFORMS)('works under a prefix on %s, once the headers satisfy the guard', async (platform) => {
  const app = await startApp(
    librarySetup({
      platform,
      options: { path: 'data/live', console: true, guards: [KeyGuard] },
      configure: (nest) => nest.setGlobalPrefix('api'),
    }),
  );
  const ui = await ConsolePage.open(browser, `${app.url}/api/data/live/console?from=test`);
  expect(await ui.panel('Model').getByRole('alert').innerText()).toBe('Unauthorized');

  await ui.openTab('Headers');
  await ui.write('{ "X-Key": "open" }', 'Headers');
  await ui.page.getByRole('button', { name: 'Query Shelf' }).waitFor();
  await ui.write('Shelf { label }');
  await ui.run();
  expect(await ui.result()).toEqual(PUBLIC_SHELVES);
  expect(await ui.page.getByRole('switch', { name: 'Live' }).count()).toBe(0);
  expect(ui.incidents).toEqual([]);
});
