import { expect, it } from '@jest/globals';
import { consoleOptions } from '../../apps/demo/src/console.js';
import { useApp, type Json } from '../support/index.js';
import { DEMO, withPeople } from './demo-app.js';

const demo = withPeople(useApp(DEMO));

function runExample(name: string, changes: object = {}): Promise<Json> {
  const { code, args } = consoleOptions.examples!.find((example) => example.name === name)!;
  return demo.admin.query(code, { ...args, ...changes });
}

it.each([
  ['month', 12],
  ['week', 53],
])("the dashboard has every %s, and ends on the year's revenue", async (unit, periods) => {
  const [year] = await demo.sql(`
    select sum(unit_price * quantity)::text as revenue from order_line join "order" o on o.id = order_id
    where status in ('paid', 'shipped') and extract(year from placed_at at time zone 'America/New_York') = 2025`);
  const rows = await runExample('Revenue by month', { unit });
  expect(rows).toHaveLength(periods);
  expect([Number(rows.at(-1).revenue), rows.at(-1).toDate]).toEqual([0, year!.revenue]);
});

it('the search box finds parts of words, whatever their case and accents', async () => {
  const rows = await runExample('A search box');
  const found = expect.stringMatching(/red \w+ from our travel/);
  expect(rows.map(({ description }: Json) => description)).toEqual([found, found]);
});

it('the category tree follows a new level', async () => {
  await demo.admin.create('Category { name: "Knives", parent: 2 }');
  const rows = await runExample('The category tree');
  const named = (name: string): Json => rows.find((row: Json) => row.name === name);
  expect(named('Knives').above).toMatchObject([{ name: 'Home' }, { name: 'Kitchen' }]);
  expect(named('Home')).toMatchObject({
    below: [{ name: 'Kitchen' }, { name: 'Lighting' }, { name: 'Knives', '@depth': 2 }],
    products: 30,
  });
});

it('only the administrator may export', async () => {
  const body = { code: 'Country limit 1 { code }', format: 'csv' };
  expect(await demo.admin.post('export', body)).toMatchObject({ status: 200, text: '\uFEFFcode\r\nDE\r\n' });
  expect(await demo.customer.post('export', body)).toMatchObject({ status: 403 });
});
