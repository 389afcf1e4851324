import { afterAll, afterEach, beforeAll, beforeEach, expect } from '@jest/globals';
import type { Browser } from 'playwright-core';
import { ConsolePage, launchBrowser } from './console-page.js';

/** Opens the console afresh for each test, which fails if the page had an incident. */
export function useConsole(url: () => string, onOpen: (ui: ConsolePage) => void): void {
  let browser: Browser;
  let ui: ConsolePage;
  beforeAll(async () => {
    browser = await launchBrowser();
  });
  afterAll(() => browser?.close());

  beforeEach(async () => {
    ui = await ConsolePage.open(browser, url());
    onOpen(ui);
  });
  afterEach(async () => {
    await ui.page.close();
    expect(ui.incidents).toEqual([]);
  });
}
