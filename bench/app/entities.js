import { defineEntity, p } from '@mikro-orm/core';

const id = () => p.integer().primary();
const money = () => p.decimal().precision(10).scale(2);

export const Category = defineEntity({
  name: 'Category',
  properties: { id: id(), name: p.text(), products: () => p.oneToMany(Product).mappedBy('category') },
});

export const Product = defineEntity({
  name: 'Product',
  properties: {
    id: id(),
    name: p.text(),
    price: money(),
    weight: p.integer(),
    shelf: p.integer(),
    category: () => p.manyToOne(Category),
    lines: () => p.oneToMany(Line).mappedBy('product'),
  },
});

export const Customer = defineEntity({
  name: 'Customer',
  properties: { id: id(), name: p.text(), region: p.integer(), sales: () => p.oneToMany(Sale).mappedBy('customer') },
});

export const Sale = defineEntity({
  name: 'Sale',
  properties: {
    id: id(),
    status: p.text(),
    total: money(),
    customer: () => p.manyToOne(Customer),
    lines: () => p.oneToMany(Line).mappedBy('sale'),
  },
});

export const Line = defineEntity({
  name: 'Line',
  properties: {
    id: id(),
    quantity: p.integer(),
    price: money(),
    state: p.text(),
    sale: () => p.manyToOne(Sale),
    product: () => p.manyToOne(Product),
  },
});

export const entities = [Category, Product, Customer, Sale, Line];

const linked = { relation: 'linked' };

/** `ruled` puts a row rule on the island of sales. `fetch` is how a product's category is read. */
export function marks({ ruled, fetch }) {
  const access = ruled ? { read: 'customer.region == $region and status != "draft"' } : undefined;
  return [
    { entity: Category, role: 'master', properties: { products: linked } },
    { entity: Product, role: 'master', properties: { category: { ...linked, fetch }, lines: linked } },
    { entity: Customer, role: 'master', properties: { sales: linked } },
    { entity: Sale, role: 'master', access, properties: { customer: linked, lines: { relation: 'owned' } } },
    { entity: Line, role: 'detail', properties: { product: linked } },
  ];
}
