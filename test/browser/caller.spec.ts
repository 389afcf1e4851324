import { describe, expect, it } from '@jest/globals';
import type { Page } from 'playwright-core';
import type { ConsolePage } from './console-page.js';
import { useShop } from './use-shop.js';

const EMAILS = 'User sort @id limit 2 { email, n: @id }';
const EMAIL = 'admin@example.com';

let ui: ConsolePage;
let page: Page;
const shop = useShop((opened) => ({ page } = ui = opened));

const outputText = (): Promise<string | null> => page.getByRole('region', { name: 'Output' }).textContent();
const status = (): Promise<string> => page.getByRole('status').innerText();
const history = async (): Promise<string[]> => (await ui.openTab('History')).locator('small').allInnerTexts();

describe('a change of caller', () => {
  it.each([
    ['in the menu', () => ui.runAs('Visitor')],
    ['in the headers', () => ui.openTab('Headers').then(() => ui.write('{}', 'Headers'))],
  ])('%s drops the result in each view, and the SQL', async (_, change) => {
    await ui.write(EMAILS);
    await ui.run();
    await (await ui.openTab('SQL')).locator('pre').first().waitFor();
    await ui.openTab('Chart');
    expect(await outputText()).toContain(EMAIL);

    await change();
    expect(await ui.caller()).toBe('Visitor');
    expect(await outputText()).not.toMatch(/example\.com|select/i);
    expect(await status()).toBe('');
    await ui.run();
    expect(await history()).toEqual([expect.stringMatching(/^Visitor · /), expect.stringMatching(/^Administrator · /)]);
  });

  it('drops an answer that is on its way', async () => {
    const { held, release } = await ui.hold('fc/query');
    await ui.write(EMAILS);
    await page.keyboard.press('F9');
    await held;
    await Promise.all([page.waitForEvent('requestfailed'), ui.runAs('Visitor')]);
    await release();
    expect(await outputText()).not.toContain(EMAIL);
    expect(await status()).toBe('');
    expect(await history()).toEqual([expect.stringMatching(/^Administrator · .* · cancelled$/)]);
  });

  it('never sends a waiting request as the next caller', async () => {
    const { held, release } = await ui.hold('auth/login');
    await ui.write('create Country { name: "Togo", code: "TG" }');
    await ui.runAs('Customer');
    await held;
    await page.keyboard.press('F9');
    await ui.runAs('Administrator');
    await release();
    await ui.write('Country | code == "TG" | { name }');
    expect(await ui.run()).toMatch(/^200\s+0 rows/);
    expect(await history()).toHaveLength(1);
  });
});

describe('"Run as"', () => {
  it('follows the headers through undo, an edit and a reload', async () => {
    await ui.write(EMAILS);
    await ui.runAs('Visitor');
    await ui.openTab('Headers');
    await ui.editor('Headers').press('ControlOrMeta+z');
    expect(await ui.caller()).toBe('Administrator');
    await ui.run();
    expect(await outputText()).toContain(EMAIL);

    await ui.write('{ "X-Tenant": "north" }', 'Headers');
    expect(await ui.caller()).toBe('Visitor');
    expect(await page.getByRole('banner').innerText()).toContain('with other headers');
    await ui.write('{ "authorization": "Bearer mine" }', 'Headers');
    await page.reload();
    expect(await ui.caller()).toBe('Custom headers');
    expect(await ui.run()).toMatch(/^401/);
  });

  it('names the visitor when a sign-in fails on reload, and offers another', async () => {
    await page.route('**/auth/login', (route) => route.abort(), { times: 1 });
    await page.reload();
    expect(await page.getByRole('alert').innerText()).toContain('Could not sign in as Administrator.');
    expect(await ui.caller()).toBe('Visitor');

    await page.getByRole('button', { name: 'Sign in again' }).click();
    await ui.write(EMAILS);
    await ui.run();
    expect(await ui.caller()).toBe('Administrator');
    expect(await outputText()).toContain(EMAIL);
  });

  it('names the visitor once the user has been deactivated, and does not run as the visitor', async () => {
    await ui.runAs('Customer');
    await ui.write('Country { name }');
    expect(await ui.run()).toMatch(/^200/);
    await shop.admin.update('User | email == "customer@example.com" | { active: false }');
    expect(await ui.run()).toMatch(/^Failed/);
    expect(await page.getByRole('alert').innerText()).toContain('Could not sign in as Customer.');
    expect(await ui.caller()).toBe('Visitor');
    expect(await outputText()).not.toContain('Japan');
  });
});
