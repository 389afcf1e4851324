import { expect, it } from '@jest/globals';
import type { Locator } from 'playwright-core';
import { ledgerSetup, MARKUP } from '../client/ledger.js';
import { useApp } from '../support/index.js';
import type { ConsolePage } from './console-page.js';
import { useConsole } from './use-console.js';

const BY_ACCOUNT = 'Booking | @id <= 4 | group account sort first { account, total: sum(amount), first: min(@id) }';
const BY_DAY = 'Booking | @id <= 4 | group day sort day desc { day, most: max(amount), n: count() }';

const app = useApp(ledgerSetup({ console: true }));
let ui: ConsolePage;
useConsole(
  () => `${app.url}/fc/console`,
  (opened) => (ui = opened),
);

async function chartOf(code: string): Promise<Locator> {
  await ui.write(code);
  expect(await ui.run()).toMatch(/^200/);
  return ui.openTab('Chart');
}

async function boxesOf(shapes: Locator): Promise<{ x: number; y: number; width: number }[]> {
  return Promise.all((await shapes.all()).map(async (shape) => (await shape.boundingBox())!));
}

it('draws categories as bars to scale, on both sides of zero, and their names as text', async () => {
  const panel = await chartOf(BY_ACCOUNT);
  const chart = panel.getByRole('slider', { name: 'Bar chart of total, first by account' });
  expect(await chart.locator('.names div').allInnerTexts()).toEqual(['Rent, office', 'Sales', MARKUP]);
  expect(await ui.page.locator('img[onerror]').count()).toBe(0);

  const [rent, sales] = await boxesOf(chart.locator('.series-0 rect'));
  expect(sales!.width / rent!.width).toBeCloseTo(3, 0);
  expect(Math.abs(rent!.x + rent!.width - sales!.x)).toBeLessThan(2);
});

it('draws dates as lines from left to right, with a gap for a null', async () => {
  const chart = (await chartOf(BY_DAY)).getByRole('slider', { name: 'Line chart of most, n by day' });
  const [january, february, april] = await boxesOf(chart.locator('.series-0 circle'));
  expect((april!.x - february!.x) / (february!.x - january!.x)).toBeCloseTo(60 / 31, 1);
  expect((january!.y - april!.y) / (january!.y - february!.y)).toBeCloseTo(99.75 / 150.25, 1);
  expect(await chart.locator('.series-0 path').getAttribute('d')).toMatch(/^M[^ML]+L[^ML]+M[^ML]+$/);
});

it('gives the exact values to the keyboard, a screen reader and the pointer', async () => {
  const panel = await chartOf(BY_DAY);
  const chart = panel.getByRole('slider');
  for (const key of ['Tab', 'Tab', 'Tab', 'ArrowRight']) await ui.page.keyboard.press(key);
  expect(await chart.getAttribute('aria-valuetext')).toBe('2024-02-01: most 100.25, n 1');
  for (const key of ['End', 'ArrowRight', 'ArrowLeft']) await ui.page.keyboard.press(key);
  expect(await chart.getAttribute('aria-valuetext')).toBe('2024-03-01: most no value, n 1');

  await chart.locator('.series-0 circle').first().hover();
  expect(await panel.locator('figcaption').innerText()).toMatch(/^2024-01-01\s+most\s+-50.00\s+n\s+1$/);
});

it('fits the scale to the series that the legend leaves on', async () => {
  const panel = await chartOf(BY_ACCOUNT);
  await panel.getByRole('button', { name: /^total/, pressed: true }).click();
  const chart = panel.getByRole('slider', { name: 'Bar chart of first by account' });
  expect(await chart.locator('.axis text').allTextContents()).toEqual(['0', '1', '2', '3']);
  expect(await chart.locator('.series-0').count()).toBe(0);
});

it('draws many groups a hundred at a time, and keeps the cursor in view', async () => {
  const panel = await chartOf('Booking | @id > 4 | group account { account, n: count() }');
  await panel.getByRole('button', { name: 'Show more (100 of 250 shown)' }).click();
  expect(await panel.getByRole('slider').locator('.amount').count()).toBe(200);
  await panel.getByRole('slider').press('End');
  const [cursor, legend] = [
    await panel.locator('.cursor').boundingBox(),
    await panel.locator('figcaption').boundingBox(),
  ];
  expect(legend!.y).toBeGreaterThan(0);
  expect(cursor!.y).toBeGreaterThan(legend!.y + legend!.height);
  expect(cursor!.y).toBeLessThan(ui.page.viewportSize()!.height);
});

it('has other colours in the dark theme', async () => {
  const bar = (await chartOf(BY_ACCOUNT)).getByRole('slider').locator('.series-1 rect').first();
  const fill = (): Promise<string> =>
    bar.evaluate((shape) => shape.ownerDocument.defaultView.getComputedStyle(shape).fill);
  const light = await fill();
  await ui.page.getByRole('button', { name: 'Dark theme' }).click();
  expect(await fill()).not.toBe(light);
});

it('follows each run, and says which statements it cannot draw', async () => {
  const panel = await chartOf(BY_ACCOUNT);
  await ui.write(`query Booking group { n: count() } query Booking limit 1 { account } query ${BY_DAY}`);
  await ui.run();
  expect(await panel.locator('.notice').allInnerTexts()).toEqual([
    expect.stringContaining('needs a list'),
    expect.stringContaining('at least one number'),
  ]);
  expect(await panel.getByRole('slider').getAttribute('aria-label')).toMatch(/^Line chart/);
});
