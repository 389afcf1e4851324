import { createApp, listen } from '../app/app.js';

export const TEXTS = {
  row: 'Product @id == ?id { name, price, category { name } }',
  tree: 'Customer @id == ?id { name, sales { status, total, lines { quantity, price } } }',
  list: 'Product | shelf == ?shelf and weight >= ?weight | { name, price, weight }',
  page: `Sale | total < ?below | sort total desc limit 20 {
    total, customer { name }, lineCount: count(lines), units: sum(lines.quantity)
  }`,
  create: 'Sale ?sale',
  cursor: 'Line sort price limit 20 after ?cursor with cursors { quantity, price }',
  parents: 'Sale | @id > ?after | limit 350 { status, total, lines { quantity, price } }',
  shared: `Product | @id > ?after | limit 100 {
    name, category { name, size: count(products), dearest: products sort price desc limit 5 { name, price } }
  }`,
  skewed: 'Line | state == ?state | limit 20 { quantity, price }',
  deep: 'Customer @id == ?id { sales { total, lines { quantity, product { name } } } }',
  weekly: `Payment | date(paidAt, ?zone) between ?from and ?to | group week: startOf("week", paidAt, ?zone) sort week {
    week, payments: count(), total: sum(amount)
  }`,
  subtree: 'Folder @id == ?id { name, below: deep(children) { name, depth: @depth } }',
  export: 'Payment | @id <= ?last | { @id, paidAt, amount, payer, memo }',
};

const ROUTES = { create: 'create', export: 'export' };

export async function serve(setup) {
  const { app } = await createApp(setup);
  const url = await listen(app, `/fc/${ROUTES[setup.request] ?? 'query'}`);
  return { url, body: { code: TEXTS[setup.request] } };
}
