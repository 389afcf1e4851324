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
};

export async function serve(setup) {
  const { app } = await createApp(setup);
  const url = await listen(app, setup.request === 'create' ? '/fc/create' : '/fc/query');
  return { url, body: { code: TEXTS[setup.request] } };
}
