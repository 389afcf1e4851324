import { expect, it } from '@jest/globals';
import type { Locator, Page } from 'playwright-core';
import { ConsolePage } from './console-page.js';
import { useShop } from './use-shop.js';

const STALE = 'This result may be out of date.';

let ui: ConsolePage;
let page: Page;
const shop = useShop((opened) => ({ page } = ui = opened));

const liveSwitch = (): Locator => page.getByRole('switch', { name: 'Live' });
const status = (text: string): Locator => page.getByRole('status').filter({ hasText: text });
const rename = (name: string): Promise<unknown> => shop.admin.update('User @id == 3 { name: ?name }', { name });

async function follow(code: string): Promise<void> {
  await ui.write(code);
  await liveSwitch().check();
  await status('Live').waitFor();
}

it('shows in one tab an edit that is made in another', async () => {
  await ui.write('{ "id": 3 }', 'Arguments');
  await follow('User @id == ?id { name }');
  const table = await ui.openTab('Table');

  const other = await ConsolePage.open(page.context().browser()!, page.url());
  await other.write('update User @id == 3 { name: "Edited elsewhere" }');
  expect(await other.run()).toMatch(/^200/);
  await other.page.close();

  await table.getByRole('cell', { name: 'Edited elsewhere' }).waitFor();
  expect(await ui.result()).toEqual({ '@id': 3, name: 'Edited elsewhere' });
});

it('ends its stream when the switch, the text or the arguments change, and marks the result', async () => {
  for (const change of [
    () => liveSwitch().uncheck(),
    () => ui.editor('Code').press('Space'),
    () => ui.write('{}', 'Arguments'),
  ]) {
    await follow('User @id == 3 { name }');
    expect(await ui.panel('JSON').innerText()).not.toContain(STALE);
    await Promise.all([page.waitForEvent('requestfailed', (request) => request.url().endsWith('/live')), change()]);
    expect(await liveSwitch().isChecked()).toBe(false);
    expect(await page.getByRole('status').innerText()).toMatch(/^Stopped/);
    expect(await ui.panel('JSON').innerText()).toContain(STALE);
  }
});

it('ends its stream and drops the result when the caller changes', async () => {
  await follow('User @id == 1 { email }');
  expect(await ui.result()).toMatchObject({ email: 'admin@example.com' });
  await Promise.all([
    page.waitForEvent('requestfailed', (request) => request.url().endsWith('/live')),
    ui.runAs('Visitor'),
  ]);
  expect(await liveSwitch().isChecked()).toBe(false);
  expect(await page.getByRole('region', { name: 'Output' }).textContent()).not.toMatch(/example\.com|Live/);
});

it('says that it is not live while its connection is broken, and catches up', async () => {
  await follow('User @id == 3 { name }');
  const { held, release } = await ui.hold('fc/live');
  shop.nest.getHttpServer().closeAllConnections();
  await held;
  expect(await page.getByRole('status').innerText()).toMatch(/^Reconnecting/);
  expect(await ui.panel('JSON').innerText()).toContain(STALE);

  await rename('Renamed meanwhile');
  await release();
  await status('Live').waitFor();
  expect(await ui.result()).toMatchObject({ name: 'Renamed meanwhile' });
  expect(await ui.panel('JSON').innerText()).not.toContain(STALE);
});

it('signs in again when its token is refused', async () => {
  await page.route('**/fc/live', (route) => route.fulfill({ status: 401 }), { times: 1 });
  await Promise.all([page.waitForRequest('**/auth/login'), follow('User @id == 1 { email }')]);
  expect(await ui.result()).toMatchObject({ email: 'admin@example.com' });
});

it('shows the error of a query, and is not offered for a write', async () => {
  await ui.write('User { nmae }');
  await liveSwitch().check();
  expect(await page.getByRole('alert').innerText()).toMatch(/Did you mean "name"\?\s+Line 1, column 8/);
  await ui.write('delete User @id == 3');
  expect(await liveSwitch().isDisabled()).toBe(true);
});
