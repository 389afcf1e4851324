import type { EntityManager } from '@mikro-orm/core';
import type { User } from '../people/user.entity.js';
import { Category } from '../shop/category.entity.js';
import { Counter, ORDER_NUMBERS } from '../shop/counter.entity.js';
import { OrderLine } from '../shop/order-line.entity.js';
import { Order } from '../shop/order.entity.js';
import { Product } from '../shop/product.entity.js';
import { Review } from '../shop/review.entity.js';
import { cycle, hoursAfterOpening, times } from './generate.js';

const PRODUCTS = 60;
const ORDERS = 120;
const REVIEWS = 150;

const DEPARTMENTS = {
  Home: { Kitchen: ['kettle', 'skillet', 'teapot'], Lighting: ['lamp', 'lantern', 'candle'] },
  Outdoors: { Camping: ['tent', 'stove', 'hammock'], Cycling: ['helmet', 'pannier', 'pump'] },
};
const STYLES = ['Classic', 'Compact', 'Deluxe', 'Everyday', 'Travel'];
const COLORS = ['red', 'green', 'blue', 'black', 'white', 'yellow', 'grey'];
const TAGS = [['new'], ['sale'], ['eco', 'gift'], [], ['gift', 'sale'], ['eco'], []];
const STATUSES = ['open', 'shipped', 'paid', 'shipped', 'shipped', 'paid', 'shipped', 'cancelled', 'paid'] as const;
const VERDICTS = [
  { stars: 5, text: 'Just what I needed.' },
  { stars: 4, text: 'Good for the price.' },
  { stars: 5 },
  { stars: 3, text: 'Smaller than it looks.' },
  { stars: 4 },
  { stars: 2, text: 'Arrived late.' },
  { stars: 1, text: 'Broke within a week.' },
];

interface Kind {
  readonly noun: string;
  readonly category: Category;
}

export async function seedShop(em: EntityManager, customers: readonly User[]): Promise<void> {
  const kinds = await seedCategories(em);
  const products = times(PRODUCTS, (index) => createProduct(em, cycle(kinds, index), index));
  await em.flush();

  const onSale = products.filter((product) => product.published);
  for (let index = 0; index < ORDERS; index++) createOrder(em, cycle(customers, index), onSale, index);
  em.create(Counter, { name: ORDER_NUMBERS.name, next: ORDER_NUMBERS.first + ORDERS });
  for (let index = 0; index < REVIEWS; index++) {
    em.create(Review, {
      ...cycle(VERDICTS, index),
      product: cycle(onSale.slice(0, 48), index * 5),
      author: cycle(customers, index * 3),
      createdAt: hoursAfterOpening(400 + index * 71),
    });
  }
  await em.flush();
}

async function seedCategories(em: EntityManager): Promise<Kind[]> {
  const kinds: Kind[] = [];
  for (const [department, shelves] of Object.entries(DEPARTMENTS)) {
    const parent = em.create(Category, { name: department });
    await em.flush();
    for (const [name, nouns] of Object.entries(shelves)) {
      const category = em.create(Category, { name, parent });
      kinds.push(...nouns.map((noun) => ({ noun, category })));
    }
    await em.flush();
  }
  return kinds;
}

function createProduct(em: EntityManager, { noun, category }: Kind, index: number): Product {
  const style = cycle(STYLES, index);
  const color = cycle(COLORS, index);
  const price = 4.9 + ((index * 37) % 115);
  return em.create(Product, {
    sku: `P-${String(index + 1).padStart(3, '0')}`,
    name: `${style} ${noun}`,
    description: index % 9 === 8 ? undefined : `A ${color} ${noun} from our ${style.toLowerCase()} range.`,
    price: price.toFixed(2),
    cost: (price * 0.6).toFixed(2),
    stock: (index * 11 + 20) % 45,
    published: index < PRODUCTS - 2,
    tags: [...cycle(TAGS, index * 3)],
    specs: { color, weight: 150 + ((index * 173) % 2400) },
    releasedOn: hoursAfterOpening((index - PRODUCTS) * 240)
      .toISOString()
      .slice(0, 10),
    category,
  });
}

function createOrder(em: EntityManager, customer: User, products: readonly Product[], index: number): void {
  const order = em.create(Order, {
    number: ORDER_NUMBERS.first + index,
    customer,
    status: cycle(STATUSES, index),
    placedAt: hoursAfterOpening(200 + index * 131),
    note: index % 8 === 3 ? 'Leave it with a neighbour.' : undefined,
  });
  for (let line = 0; line < cycle([3, 1, 2, 4, 2], index); line++) {
    const product = cycle(products, index * index + line * 7);
    em.create(OrderLine, { order, product, quantity: 1 + ((index + line) % 3), unitPrice: product.price });
  }
}
