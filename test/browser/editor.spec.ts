import { describe, expect, it } from '@jest/globals';
import type { Page } from 'playwright-core';
import supertest from 'supertest';
import { ACCOUNTS } from '../../apps/demo/src/auth/accounts.js';
import type { ConsolePage } from './console-page.js';
import { useShop } from './use-shop.js';

let ui: ConsolePage;
let page: Page;
const shop = useShop((opened) => ({ page } = ui = opened));

/** Writes a text, and puts the cursor at its `¦`. */
async function writeAround(marked: string): Promise<void> {
  await ui.write(marked.replace('¦', ''));
  for (let left = marked.length - marked.indexOf('¦') - 1; left > 0; left--) await page.keyboard.press('ArrowLeft');
}

/** The list ignores keys for a moment after it opens, so that it does not take one that was meant for the text. */
async function offered(label: string): Promise<void> {
  await page.locator('[aria-selected] > .cm-completionLabel').getByText(label, { exact: true }).waitFor();
  await page.waitForTimeout(100);
}

const lines = (): Promise<string[]> => ui.editor('Code').locator('.cm-line').allTextContents();

it('underlines a misspelt keyword and suggests the right one, as the server does', async () => {
  for (const [code, word, keyword] of [
    ['qeury Product { name }', 'qeury', 'query'],
    ['Category { products limt 3 { name } }', 'limt', 'limit'],
    ['Category { name, products srot name { name } }', 'srot', 'sort'],
    ['create Country { name: "Fiji", code: "FJ" } retruning { name }', 'retruning', 'returning'],
    ['Product | name lkie "a%" | { name }', 'lkie', 'like'],
    ['Product | published == ture | { name }', 'ture', 'true'],
    ['create User { active: flase }', 'flase', 'false'],
  ] as const) {
    const hint = `Did you mean "${keyword}"?`;
    await ui.write(code);
    await page.locator('.problem', { hasText: hint }).waitFor();
    expect(await page.locator('.cm-lintRange-error').innerText()).toBe(word);
    await ui.run();
    expect(await ui.result()).toMatchObject({
      hint,
      location: { column: code.indexOf(word) + 1, length: word.length },
    });
  }
});

describe('completion', () => {
  it('leaves Enter to start a line after a whole word, and takes it after part of one', async () => {
    await writeAround('Product { ¦}');
    await page.keyboard.type('name');
    await offered('name');
    await page.keyboard.press('Enter');
    await page.keyboard.type('pri');
    await offered('price');
    await page.keyboard.press('Enter');
    expect((await lines()).map((line) => line.trim())).toEqual(['Product { name', 'price}']);
  });

  it('offers enum members inside quotes, the keys of a selection after sort, and replaces a whole word', async () => {
    for (const [marked, typed, label, completed] of [
      ['Order | status == ¦ | { status }', '"pa', '"paid"', 'Order | status == "paid" | { status }'],
      ["Order | status in ['¦'] |", 'op', "'open'", "Order | status in ['open'] |"],
      ['Order sort ¦ { pieces: count(lines) }', 'pie', 'pieces', 'Order sort pieces { pieces: count(lines) }'],
      ['Product { p¦xxce, name }', 'ri', 'price', 'Product { price, name }'],
      ['create Country { c¦xe: "X" }', 'o', 'code', 'create Country { code: "X" }'],
    ] as const) {
      await writeAround(marked);
      await page.keyboard.type(typed);
      await offered(label);
      await page.keyboard.press('Tab');
      expect(await lines()).toEqual([completed]);
    }
  });
});

it('takes back the code and the arguments of an example with one undo', async () => {
  const draft = async (): Promise<string[]> => [(await lines()).join('\n'), await ui.editor('Arguments').innerText()];
  await ui.write('Country @id == ?id { name }');
  await ui.write('{ "id": 1 }', 'Arguments');
  const mine = await draft();
  await page.getByRole('button', { name: 'A search box' }).click();
  const example = await draft();
  expect(example[1]).not.toBe(mine[1]);

  await page.keyboard.press('ControlOrMeta+z');
  expect(await draft()).toEqual(mine);
  await page.keyboard.press('ControlOrMeta+Shift+Z');
  expect(await draft()).toEqual(example);
});

describe('the schema', () => {
  it('is read again by itself after the server was away', async () => {
    await page.route('**/fc/schema', (route) => route.abort(), { times: 1 });
    await page.reload();
    await ui.panel('Model').getByRole('alert').waitFor();
    await page.getByRole('button', { name: 'Query Country' }).waitFor();
    await writeAround('Country { ¦}');
    await page.keyboard.type('co');
    await offered('code');
  });

  it('is read again on request after a refusal', async () => {
    await page.route('**/fc/schema', (route) => route.fulfill({ status: 403 }), { times: 1 });
    await page.reload();
    await page.getByRole('button', { name: 'Read it again' }).click();
    expect(await page.getByRole('button', { name: 'Query Country' }).textContent()).toBe('Country');
  });

  it('is read again when the text names what the model has gained', async () => {
    const { body } = await supertest(shop.url).post('/auth/login').send(ACCOUNTS.admin);
    const note = { name: 'Note', role: 'master', access: { read: true }, fields: { text: { type: 'text' } } };
    const apply = supertest(shop.url).post('/models/apply').auth(body.access_token, { type: 'bearer' });
    await apply.send({ entities: [note] }).expect(200);

    await ui.write('Note { text }');
    await page.getByRole('button', { name: 'Query Note' }).waitFor();
    await page.locator('.cm-lintRange-error').waitFor({ state: 'detached' });
    expect(await page.locator('.problem').textContent()).toBe('');
  });
});

it('marks the statement of a script that failed, until the text changes', async () => {
  const underlined = page.locator('.cm-lintRange-error');
  const duplicate = 'create Country { name: "Japan", code: "JP" }';
  await ui.write(`query Country { name }\n${duplicate}`);
  expect(await ui.run()).toMatch(/^409/);
  expect(await page.getByRole('alert').innerText()).toMatch(/Statement 2 failed.*Line 2, column 1/s);
  await underlined.first().waitFor();
  expect((await underlined.allTextContents()).join('')).toBe(duplicate);
  await ui.editor('Code').press('Space');
  await underlined.first().waitFor({ state: 'detached' });
});

it('shows null in each column of a missing reference, in the table', async () => {
  await ui.write('Category sort @id { parent.name }');
  await ui.run();
  const cells = await (await ui.openTab('Table')).getByRole('cell').allInnerTexts();
  expect(cells.slice(0, 3)).toEqual(['1', 'null', 'null']);
});
