import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import type { Page } from 'playwright-core';
import type { ConsolePage } from './console-page.js';
import { startDemo, type Demo } from './demo.js';
import { useConsole } from './use-console.js';

let demo: Demo;
let ui: ConsolePage;
let page: Page;

beforeAll(async () => {
  demo = await startDemo();
});
afterAll(() => demo?.stop());

useConsole(
  () => demo.url,
  (opened) => {
    ui = opened;
    page = opened.page;
  },
);

describe('writing', () => {
  it('completes a field from the schema', async () => {
    await ui.write('query Country ');
    await page.keyboard.type('{ co');
    await page.getByRole('option', { name: /^code/ }).click();
    expect(await ui.editor('Code').innerText()).toBe('query Country { code}');
  });

  it('offers the functions of queries, and not those of rules', async () => {
    await ui.write('query Order { x: ');
    await page.keyboard.type('c');
    await page.getByRole('option', { name: /^canWrite/ }).waitFor();
    expect(await page.getByRole('option', { name: /^changed/ }).count()).toBe(0);
  });

  it('types over a coloured selection, and wraps one in brackets', async () => {
    await ui.editor('Code').press('ControlOrMeta+a');
    await page.keyboard.type('1');
    await page.keyboard.press('ControlOrMeta+a');
    await page.keyboard.type('[');
    expect(await ui.editor('Code').innerText()).toBe('[1]');
  });

  it('underlines an error while it stands, and shows where the server found it', async () => {
    await ui.write('query Country { nmae }');
    const underlined = page.locator('.cm-lintRange-error');
    expect(await underlined.innerText()).toBe('nmae');
    expect(await page.locator('.problem').innerText()).toContain('Did you mean "name"?');

    expect(await ui.run()).toMatch(/^400/);
    await page.getByRole('button', { name: 'Line 1, column 17' }).click();
    await page.keyboard.insertText('name');
    await underlined.waitFor({ state: 'detached' });
    expect(await ui.run()).toMatch(/^200/);
  });
});

describe('running', () => {
  it('creates a country, and queries it with F9', async () => {
    await ui.write('create Country { name: ?name, code: "PT" }');
    await ui.write('{ "name": "Portugal" }', 'Arguments');
    expect(await ui.run('Control+Enter')).toMatch(/^200/);
    const created = (await ui.result()) as object;

    await ui.write('query Country | code == "PT" | { name }');
    expect(await ui.run('F9')).toMatch(/1 row · \d+ ms/);
    expect(await ui.result()).toEqual([{ ...created, name: 'Portugal' }]);
  });

  it('shows stored markup as text', async () => {
    const markup = '<img src=x onerror="document.title=1">';
    await ui.write(`create Country { name: '${markup}', code: "XS" } returning { name }`);
    await ui.run();
    expect(await ui.result()).toMatchObject({ name: markup });
    expect(await (await ui.openTab('Table')).getByRole('cell').allInnerTexts()).toContain(markup);
    expect(await (await ui.openTab('History')).innerText()).toContain(markup);
    expect(await page.locator('img[onerror]').count()).toBe(0);
  });

  it('runs every example of the demo', async () => {
    const examples = await ui.panel('Examples').getByRole('button').all();
    expect(examples.length).toBeGreaterThan(0);
    for (const example of examples) {
      await example.click();
      expect(await ui.run()).toMatch(/^200/);
    }
  });

  it('keeps the history and the code over a reload', async () => {
    await ui.write('Country limit 1 { code }');
    await ui.run();
    await ui.write('// not run');
    await page.reload();
    expect(await ui.editor('Code').innerText()).toBe('// not run');
    await (await ui.openTab('History')).getByRole('button', { name: /Country limit 1/ }).click();
    expect(await ui.editor('Code').innerText()).toBe('Country limit 1 { code }');
  });
});

describe('dry runs', () => {
  it('give the answer, say that it is not saved, and save nothing', async () => {
    await ui.write('create Country { name: "Chile", code: "CL" } returning { name }');
    await page.getByRole('button', { name: 'Dry run', exact: true }).click();
    await ui.panel('JSON').getByText('Dry run: nothing was saved.').waitFor();
    expect(await ui.result()).toMatchObject([{ name: 'Chile' }]);
    expect(await (await ui.openTab('Table')).innerText()).toMatch(/nothing was saved.*Chile/s);

    await ui.write('Country | code == "CL" | { name }');
    expect(await ui.run('Shift+F9')).toMatch(/^200\s+Not saved · 0 rows/);
    expect(await ui.run()).toMatch(/^200\s+0 rows/);
    expect(await page.getByText('nothing was saved').count()).toBe(0);
  });

  it('try an operation, which can then be run', async () => {
    await ui.write('op checkout');
    await ui.write('{ "order": 10 }', 'Arguments');
    expect(await ui.run('Shift+F9')).toMatch(/^200\s+Not saved/);
    expect(await ui.run()).toMatch(/^200/);
    expect(await ui.result()).toMatchObject({ number: 1010 });
    expect(await ui.run()).toMatch(/^409/);
    expect(await page.locator('.cm-lintRange-error').count()).toBe(0);
  });

  it('are offered only to a caller who may use them', async () => {
    const offer = page.getByRole('button', { name: 'Dry run', exact: true });
    await offer.waitFor();
    await ui.runAs('Visitor');
    await offer.waitFor({ state: 'hidden' });
    await ui.write('query Country { name }');
    expect(await ui.run('Shift+F9')).toMatch(/^403/);
  });
});

describe('users', () => {
  it('signs in as another user, whose rules and schema then apply', async () => {
    await ui.write('query User @id == 1 { email }');
    await ui.run();
    expect(await ui.result()).toEqual({ '@id': 1, email: 'admin@example.com' });

    await ui.runAs('Customer');
    await ui.run();
    expect(await ui.result()).toEqual({ '@id': 1, email: null });
    await ui.write('query Product { cost }');
    expect(await page.locator('.cm-lintRange-error').innerText()).toBe('cost');
  });

  it('signs in again after a restart of the server, and writes once', async () => {
    await demo.restart();
    await ui.write('create Country { name: "Peru", code: "PE" }');
    expect(await ui.run()).toMatch(/^200/);
    expect(await ui.caller()).toBe('Administrator');
    await ui.write('Country | code == "PE" | { name }');
    expect(await ui.run()).toMatch(/^200\s+1 row/);
  });

  it('shows which rule refused only to a caller whom the explain rule allows', async () => {
    await ui.write('update Order @id == 29 { status: "open" }');
    expect(await ui.run()).toMatch(/^403/);
    expect(await page.getByRole('alert').getByRole('definition').allInnerTexts()).toEqual([
      'change Order',
      expect.stringContaining('@old.status == "open"'),
      'after the write, which was undone',
    ]);

    await ui.runAs('Customer');
    expect(await ui.run()).toMatch(/^403/);
    expect(await page.getByRole('alert').getByRole('definition').count()).toBe(0);
  });

  it("shows on an entity's card what the caller may do", async () => {
    await ui.runAs('Customer');
    await page.getByRole('button', { name: 'Query AuditEntry' }).waitFor({ state: 'detached' });
    await page.getByRole('button', { name: 'Query User', exact: true }).click();
    const may = page.getByRole('list', { name: 'What this caller may do' }).getByRole('listitem');
    expect(await may.allInnerTexts()).toEqual(['create: no', 'update: some rows', 'delete: no']);
  });

  it('shows SQL and plan only to a caller whom the explain rule allows', async () => {
    await ui.write('Country { name }');
    const panel = await ui.openTab('SQL');
    expect(await panel.locator('pre').first().innerText()).toMatch(/from\s+"country"/i);
    expect(await panel.locator('pre').last().innerText()).toContain('Scan');

    await ui.runAs('Visitor');
    expect(await panel.getByRole('alert').innerText()).toContain('FORBIDDEN');
    expect(await panel.locator('pre').count()).toBe(0);
  });
});

describe('the page', () => {
  it('draws owned and linked relations apart, and starts a query on a click', async () => {
    expect(await page.locator('.connection.owned').allTextContents()).toContain('lines[]');
    expect(await page.locator('.connection.linked').allTextContents()).toContain('customer');
    await page.getByRole('button', { name: 'Query Order', exact: true }).click();
    expect(await ui.editor('Code').innerText()).toMatch(/^query Order limit 20/);
    expect(await ui.run()).toContain('20 rows');
  });

  it("can be used by keyboard alone, an entity's card too", async () => {
    const tabTo = async (selector: string): Promise<void> => {
      const reached = page.locator(`${selector}:focus`);
      for (let presses = 0; presses < 40 && (await reached.count()) === 0; presses++) await page.keyboard.press('Tab');
      expect(await reached.count()).toBe(1);
    };
    await tabTo('.entity');
    const country = page.locator('[aria-label="Query Country"]:focus');
    for (let presses = 0; presses < 20 && (await country.count()) === 0; presses++)
      await page.keyboard.press('ArrowRight');
    await page.keyboard.press('Tab');
    const card = page.getByRole('region', { name: 'Fields of Country' }).and(page.locator(':focus'));
    expect(await card.getByRole('rowheader').allInnerTexts()).toContain('code');
    await page.keyboard.press('Shift+Tab');
    await page.keyboard.press('Enter');
    await ui.run();
    await tabTo('#tab-JSON');
    await page.keyboard.press('ArrowRight');
    expect(await ui.panel('Table').getByRole('cell').allInnerTexts()).toContain('Japan');
  });

  it('follows the system theme until one is chosen', async () => {
    await page.emulateMedia({ colorScheme: 'dark' });
    await page.getByRole('button', { name: 'Light theme' }).click();
    await page.reload();
    expect(await page.locator('html').getAttribute('data-theme')).toBe('light');
  });
});
