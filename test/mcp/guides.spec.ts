import { expect, it } from '@jest/globals';
import { defineEntity, p } from '@mikro-orm/core';
import { defineMarks } from 'fatcoach';
import { FUNCTIONS } from '#checker';
import { type Json, trustedScript, useApp } from '../support/index.js';
import { connect } from './client.js';

const id = p.integer().primary();
const Category = defineEntity({
  name: 'Category',
  properties: { id, name: p.string().unique(), products: () => p.oneToMany(Product).mappedBy('category') },
});
const Product = defineEntity({
  name: 'Product',
  properties: {
    id,
    name: p.string(),
    price: p.decimal().precision(8).scale(2),
    stock: p.integer(),
    category: () => p.manyToOne(Category).nullable(),
    reviews: () => p.oneToMany(Review).mappedBy('product'),
  },
});
const Review = defineEntity({
  name: 'Review',
  properties: { id, stars: p.integer(), product: () => p.manyToOne(Product) },
});
const Order = defineEntity({
  name: 'Order',
  properties: {
    id,
    status: p.string(),
    placedAt: p.datetime().nullable(),
    lines: () => p.oneToMany(Line).mappedBy('order'),
  },
});
const Line = defineEntity({
  name: 'Line',
  properties: { id, quantity: p.integer(), product: () => p.manyToOne(Product), order: () => p.manyToOne(Order) },
});

const linked = { relation: 'linked' } as const;

/** The shop that the descriptions imagine. */
const app = useApp({
  entities: [Category, Product, Review, Order, Line],
  options: {
    access: true,
    mcp: { writes: true },
    marks: [
      defineMarks(Category, { role: 'master', properties: { products: linked } }),
      defineMarks(Product, { role: 'master', properties: { category: linked, reviews: linked } }),
      defineMarks(Review, { role: 'master', properties: { product: linked } }),
      defineMarks(Order, { role: 'master', properties: { lines: { relation: 'owned' } } }),
      defineMarks(Line, { role: 'detail', properties: { product: linked } }),
    ],
  },
  seed: trustedScript(`
    create Category { name: "Garden" };
    create Product [{ name: "Lamp", price: 9, stock: 1, category: 1 }, { name: "Hose", price: 30, stock: 0, category: 1 }];
    create Review [{ stars: 5, product: 1 }, { stars: 1, product: 2 }];
    create Order [
      { status: "open", placedAt: #2024-03-09, lines: [{ product: 1, quantity: 1 }, { product: 2, quantity: 1 }] },
      { status: "open", placedAt: #2024-03-10 }
    ]`),
});

it.each([
  ['query', 8],
  ['write', 8],
])('every example in the description of %s runs, and finds rows', async (name, count) => {
  const { tools, call } = await connect(app, {});
  const description = tools.find((tool) => tool.name === name)!.description!;
  const examples = description.split('\n').filter((line) => line.startsWith('  '));
  expect([examples.length, description.length <= 2048]).toEqual([count, true]);
  for (const code of examples) {
    const args: Json = JSON.parse(code.split('// args: ')[1] ?? '{}');
    expect([code, JSON.stringify(await call(name, { code, args }))]).toEqual([
      code,
      expect.stringMatching(/"(@id|n|count)":[1-9]/),
    ]);
  }
});

it('names only functions that exist', async () => {
  const description = (await connect(app, {})).tools[1]!.description!;
  const lists = [/^Functions: (.*)\. /m, /relation: (.*)\.$/m].map((line) => line.exec(description)![1]!);
  const names = lists
    .join(', ')
    .replace(/\(.*?\)/g, '')
    .split(', ');
  expect(Object.keys(FUNCTIONS)).toEqual(expect.arrayContaining(names));
});
