import type { ConsoleExample, ConsoleOptions } from 'fatcoach';
import { ACCOUNTS } from './auth/accounts.js';

const examples: ConsoleExample[] = [
  {
    name: 'Browse the shop',
    description: 'Nested lists, each with its own sort and limit, in one SQL statement.',
    code: `query Category | parent != null | sort name {
  name
  department: parent.name
  products sort price desc limit 3 {
    name, price
    rating: round(avg(reviews.stars), 1)
  }
}`,
  },
  {
    name: 'The category tree',
    description: 'Each category with all that is above and below it, however deep.',
    code: `query Category sort name {
  name
  above: deep(parent) sort @depth desc { name }
  below: deep(children) sort @depth, name { name, @depth }
  products: count(products) + count(deep(children).products)
}`,
  },
  {
    name: 'A search box',
    description: 'Finds every word, in any order, whatever its case and accents.',
    code: `query Product
  | search(concat(name, " ", description), ?words) |
  sort name
  { name, description, price }`,
    args: { words: 'RED tráv' },
  },
  {
    name: 'Search and page',
    description: 'Arguments, one of the app’s SQL functions, and cursors. Pass "next" as "after" for more.',
    code: `query Product | matches(description, ?words) and price < ?max |
  sort price limit 5 after ?after with total, cursors
  { label, price, tags, color: specs.color }`,
    args: { words: 'travel range', max: 100, after: null },
  },
  {
    name: 'Filter as data',
    description: 'For screens that build their filter and sort at run time.',
    code: 'query Product | ?where | sort ?order limit 10 { name, stock, category.name }',
    args: { where: { stock: { $lt: 10 }, reviews: { $some: { stars: 5 } } }, order: ['stock', 'name'] },
  },
  {
    name: 'Revenue by country',
    description: 'Groups and aggregates, across relations.',
    user: 'Administrator',
    code: `query OrderLine | @parent.status in ["paid", "shipped"] |
  group country: @parent.customer.address.country.name
  sort revenue desc
  { country, items: sum(quantity), revenue: sum(unitPrice * quantity) }`,
  },
  {
    name: 'Revenue by month',
    description: 'Months in a time zone, empty ones too, with a running total. Open the Chart tab, or try "week".',
    user: 'Administrator',
    code: `query Order
  | status in ["paid", "shipped"]
    and date(placedAt, ?zone) between ?from and ?to |
  group period: startOf(?unit, placedAt, ?zone)
  fill ?from to ?to
  sort period
{
  period
  revenue: sum(lines, unitPrice * quantity)
  toDate: running(sum(lines, unitPrice * quantity))
}`,
    args: { unit: 'month', zone: 'America/New_York', from: '2025-01-01', to: '2025-12-31' },
  },
  {
    name: 'My orders',
    description: 'No filter here: the rule on Order adds it. Switch user and run it again.',
    user: 'Customer',
    code: `query Order sort placedAt desc limit 10 {
  number, status, placedAt
  total: sum(lines, unitPrice * quantity)
  deletable: can(delete)
}`,
  },
  {
    name: 'Masked fields',
    description: 'A customer sees every name, but only their own email and address.',
    user: 'Customer',
    code: 'query User limit 4 { name, email, address { city, country.name } }',
  },
  {
    name: 'Start an order',
    description: 'An order and its lines in one write. The server sets the number and the prices.',
    user: 'Customer',
    code: `create Order { customer: 2, lines: ?lines }
returning { number, status, lines { quantity, unitPrice, product.name } }`,
    args: {
      lines: [
        { product: 1, quantity: 2 },
        { product: 7, quantity: 1 },
      ],
    },
  },
  {
    name: 'Check out',
    description: 'An operation in code, which reserves the stock. It works once for an order, so try a dry run first.',
    user: 'Customer',
    code: 'op checkout',
    args: { order: 1 },
  },
  {
    name: 'Cancel an order',
    description: 'A rule over the old and the new status allows this step. Try "paid" instead, or no lines.',
    user: 'Customer',
    code: `order = create Order { customer: 2, lines: [{ product: 3, quantity: 1 }] }
update Order @id == ?order { status: ?status } returning { number, status }`,
    args: { status: 'cancelled' },
  },
  {
    name: 'Ship an order',
    description: 'Then try "open": the administrator is told which rule refused.',
    user: 'Administrator',
    code: 'update Order @id == 3 { status: ?status } returning { number, status }',
    args: { status: 'shipped' },
  },
  {
    name: 'The audit log',
    description: 'A listener records each change, and who made it, in the same transaction.',
    user: 'Administrator',
    code: `update Product @id == 2 { stock: stock + 5 }
query AuditEntry sort @id desc limit 10 { at, userId, action, entity, rowId, oldValues, newValues }`,
  },
  {
    name: 'A script',
    description: 'Several statements in one transaction. Later ones use the ids of earlier ones.',
    user: 'Administrator',
    code: `norway = upsert Country by code { code: "NO", name: "Norway" }
update User @id == 3 { address: { city: "Bergen", country: ?norway }, roles: @add 3 }
query User @id == 3 { name, address { city, country.name }, roles { name } }`,
  },
];

export const consoleOptions: ConsoleOptions = {
  title: 'Demo shop',
  examples,
  users: [
    { name: 'Administrator', signIn: { url: '/auth/login', body: ACCOUNTS.admin } },
    { name: 'Customer', signIn: { url: '/auth/login', body: ACCOUNTS.customer } },
    { name: 'Visitor' },
  ],
};
