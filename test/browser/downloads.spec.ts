import { readFile } from 'node:fs/promises';
import { expect, it } from '@jest/globals';
import type { Locator } from 'playwright-core';
import { BOOKINGS, ledgerSetup } from '../client/ledger.js';
import { useApp } from '../support/index.js';
import type { ConsolePage } from './console-page.js';
import { useConsole } from './use-console.js';

const app = useApp(
  ledgerSetup({
    console: { users: [{ name: 'Clerk', headers: { 'X-Clerk': 'yes' } }, { name: 'Visitor' }] },
    context: (request: { headers: Record<string, string> }) => ({ isClerk: 'x-clerk' in request.headers }),
    export: ({ isClerk }) => isClerk === true,
    limits: { exportRows: BOOKINGS - 1 },
  }),
);
let ui: ConsolePage;
useConsole(
  () => `${app.url}/fc/console`,
  (opened) => (ui = opened),
);

const offer = (format: string): Locator => ui.page.getByRole('button', { name: `Download ${format}` });

async function download(format: string): Promise<[name: string, text: string]> {
  const [file] = await Promise.all([ui.page.waitForEvent('download'), offer(format).click()]);
  return [file.suggestedFilename(), await readFile(await file.path(), 'utf8')];
}

it('saves the query in either format, and leaves its result in view', async () => {
  await ui.write('Booking | @id == ?id | { account, amount }');
  await ui.write('{ "id": 1 }', 'Arguments');
  await ui.run();
  const row = { '@id': 1, account: 'Rent, office', amount: '-50.00' };

  expect(await download('CSV')).toEqual(['Booking.csv', '\uFEFFaccount,amount\r\n"Rent, office",-50.00\r\n']);
  expect(await download('NDJSON')).toEqual(['Booking.ndjson', `${JSON.stringify(row)}\n`]);
  expect(await ui.page.getByRole('status').innerText()).toMatch(/^200\s+Booking.ndjson · \d+ ms/);
  expect(await ui.result()).toEqual([row]);
});

it('is offered for one query, to a caller who may export', async () => {
  const enabled: boolean[] = [];
  for (const code of ['Booking { day }', 'delete Booking @id == 1', 'query Booking { day } query Booking { day }']) {
    await ui.write(code);
    enabled.push(await offer('CSV').isEnabled());
  }
  expect(enabled).toEqual([true, false, false]);
  await ui.runAs('Visitor');
  await offer('CSV').waitFor({ state: 'hidden' });
});

it('shows an error with its place, until a download works', async () => {
  await ui.write('Booking limit 1 { acount }');
  await offer('CSV').click();
  expect(await ui.page.getByRole('alert').innerText()).toContain('UNKNOWN_NAME');
  await ui.page.getByRole('button', { name: 'Line 1, column 19' }).click();
  await ui.page.keyboard.insertText('account');
  await download('CSV');
  expect(await ui.page.getByRole('alert').count()).toBe(0);
});

it('saves nothing of a file that breaks off', async () => {
  const saved: string[] = [];
  ui.page.on('download', (file) => saved.push(file.suggestedFilename()));
  await ui.write('Booking { account, day, amount }');
  await offer('CSV').click();
  expect(await ui.page.getByRole('alert').innerText()).toContain('The answer broke off before its end.');
  expect(saved).toEqual([]);
});
