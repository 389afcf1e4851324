import { and, eq, gte, relations, sql } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/node-postgres';
import { integer, numeric, pgTable, serial, text } from 'drizzle-orm/pg-core';
import pg from 'pg';
import { serveEndpoint } from '../app/app.js';
import { POOL } from '../app/pool.js';

const table = (name, columns) => pgTable(name, { id: serial().primaryKey(), ...columns });
const category = table('category', { name: text() });
const product = table('product', {
  name: text(),
  price: numeric(),
  weight: integer(),
  shelf: integer(),
  categoryId: integer(),
});
const customer = table('customer', { name: text() });
const sale = table('sale', { status: text(), total: numeric(), customerId: integer() });
const line = table('line', { quantity: integer(), price: numeric(), saleId: integer() });

const schema = {
  category,
  product,
  customer,
  sale,
  line,
  productRelations: relations(product, ({ one }) => ({
    category: one(category, { fields: [product.categoryId], references: [category.id] }),
  })),
  customerRelations: relations(customer, ({ many }) => ({ sales: many(sale) })),
  saleRelations: relations(sale, ({ one, many }) => ({
    customer: one(customer, { fields: [sale.customerId], references: [customer.id] }),
    lines: many(line),
  })),
  lineRelations: relations(line, ({ one }) => ({ sale: one(sale, { fields: [line.saleId], references: [sale.id] }) })),
};

const QUERIES = {
  row: (db) =>
    db.query.product.findFirst({
      where: eq(product.id, sql.placeholder('id')),
      columns: { id: true, name: true, price: true },
      with: { category: true },
    }),
  tree: (db) =>
    db.query.customer.findFirst({
      where: eq(customer.id, sql.placeholder('id')),
      with: {
        sales: {
          columns: { customerId: false },
          orderBy: sale.id,
          with: { lines: { columns: { saleId: false }, orderBy: line.id } },
        },
      },
    }),
  list: (db) =>
    db.query.product.findMany({
      where: and(eq(product.shelf, sql.placeholder('shelf')), gte(product.weight, sql.placeholder('weight'))),
      columns: { id: true, name: true, price: true, weight: true },
      orderBy: product.id,
    }),
};

export function serve(setup) {
  const db = drizzle(new pg.Pool({ ...POOL, connectionString: setup.url }), { schema, casing: 'snake_case' });
  const prepared = QUERIES[setup.request](db).prepare(setup.request);
  return serveEndpoint(setup, () => async (args) => JSON.stringify(await prepared.execute(args)));
}
