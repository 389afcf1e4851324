import { expect, it } from '@jest/globals';
import type { Locator, Page } from 'playwright-core';
import { ledgerSetup } from '../client/ledger.js';
import { useApp } from '../support/index.js';
import type { ConsolePage } from './console-page.js';
import { useConsole } from './use-console.js';

const app = useApp(ledgerSetup({ console: true, explain: true }));
let ui: ConsolePage;
let page: Page;
useConsole(
  () => `${app.url}/fc/console`,
  (opened) => ({ page } = ui = opened),
);

const booking = (account: string): string => `create Booking { account: "${account}", day: #2026-01-01 }`;
const bookingsOf = (account: string): Promise<unknown> =>
  app.query('Booking | account == ?account | { day }', { account });

it('writes once for a double click or a held Enter, though the answer comes in between', async () => {
  const run = page.getByRole('button', { name: 'Run', exact: true });
  const answered = page.getByRole('status').locator('b');
  await ui.write(booking('Clicked'));
  await run.click();
  await answered.waitFor();
  await page.mouse.down({ clickCount: 2 });
  await page.mouse.up({ clickCount: 2 });
  await answered.waitFor();
  expect(await bookingsOf('Clicked')).toHaveLength(1);

  await ui.write(booking('Held'));
  await run.focus();
  for (let repeat = 0; repeat < 2; repeat++) {
    await page.keyboard.down('Enter');
    await answered.waitFor();
  }
  expect(await bookingsOf('Held')).toHaveLength(1);
});

it('shows the result of a write that is run from the SQL tab', async () => {
  await ui.write(booking('From SQL'));
  const sql = await ui.openTab('SQL');
  expect(await sql.innerText()).toContain('Only queries have SQL');
  expect(await ui.run()).toMatch(/^200/);
  expect(await ui.panel('JSON').innerText()).toContain('"@id"');
  expect(await page.getByRole('alert', { includeHidden: true }).count()).toBe(0);
});

it('shows bound values beside the SQL, and stays there when the query is run', async () => {
  await ui.write('Booking | account == ?account and amount > 49.5 | { day }');
  await ui.write('{ "account": "<b>Sales</b>" }', 'Arguments');
  const sql = await ui.openTab('SQL');
  await sql.getByRole('table').waitFor();
  expect(await sql.getByRole('row').allInnerTexts()).toEqual(['$1\t"<b>Sales</b>"', '$2\t"49.5"']);
  await ui.run();
  expect(await sql.isVisible()).toBe(true);
});

it('cancels a running request, and says that a write may have been saved', async () => {
  const cancel = page.getByRole('button', { name: 'Cancel' });
  await ui.write('Booking limit 1 { account }');
  await ui.run();
  expect(await cancel.count()).toBe(0);

  const { held, release } = await ui.hold('fc/create');
  await ui.write(booking('Cancelled'));
  await page.keyboard.press('F9');
  await held;
  await Promise.all([page.waitForEvent('requestfailed'), cancel.click()]);
  await release();
  expect(await page.getByRole('status').innerText()).toMatch(/^Cancelled/);
  expect(await ui.panel('JSON').innerText()).toMatch(/may have saved its changes already\.\s+Press F9/);
  await ui.write('Booking limit 1 { account }');
  expect(await ui.run()).toMatch(/^200/);
});

async function tableOf(code: string): Promise<Locator> {
  await ui.write(code);
  expect(await ui.run()).toMatch(/^200/);
  return ui.openTab('Table');
}

it('scrolls through thousands of rows, and draws only those near the view', async () => {
  const table = await tableOf('Booking sort @id limit 9000 { account }');
  const row = (id: number): Locator => table.getByRole('cell', { name: String(id), exact: true });
  await table.locator('.sheet').press('End');
  await row(9000).waitFor();
  expect(await table.getByRole('row').count()).toBeLessThan(400);

  await table.locator('.sheet').evaluate((sheet) => sheet.scrollTo(0, sheet.scrollHeight / 2));
  await row(4500).waitFor();
  await row(9000).waitFor({ state: 'detached' });
  expect(await table.getByRole('row').count()).toBeLessThan(400);
});

it('folds a long value, and tells null from empty text', async () => {
  const long = 'word '.repeat(80).trim();
  const table = await tableOf(`Booking @id == 3 { amount, empty: "", long: "${long}" }`);
  const cells = table.getByRole('cell');
  expect(await cells.allInnerTexts()).toEqual(['3', 'null', '""', long.slice(0, 100).trim()]);
  await cells.locator('summary').click();
  expect(await cells.locator('details .text').innerText()).toBe(long);
});

it('says what the words of the diagram mean', async () => {
  const legend = await page.getByRole('list', { name: 'Legend' }).innerText();
  for (const meaning of [/owned .*deleted with its owner/, /linked only referred to/, /island a master with/]) {
    expect(legend).toMatch(meaning);
  }
});

it.each([900, 360])('shows the whole status line in a window %i pixels wide', async (width) => {
  await page.setViewportSize({ width, height: 700 });
  await ui.write('Booking limit 900 { account }');
  expect(await ui.run()).toMatch(/900 rows · \d+ ms · [\d.]+ kB/);
  const pane = (await page.getByRole('region', { name: 'Output' }).boundingBox())!;
  const status = (await page.getByRole('status').boundingBox())!;
  expect(status.x + status.width).toBeLessThanOrEqual(pane.x + pane.width);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(width);
});
