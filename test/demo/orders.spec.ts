import { describe, expect, it } from '@jest/globals';
import { useApp } from '../support/index.js';
import { DEMO, withPeople } from './demo-app.js';

const demo = withPeople(useApp(DEMO));

const FORBIDDEN = { errorCode: 'FORBIDDEN' };
const CONFLICT = { errorCode: 'CONFLICT' };
const SET_STATUS = 'Order @id == ?order { status: ?status }';
const NEW_ORDER = 'Order { customer: 2, lines: ?lines } returning { number }';

let skus = 0;

async function productWith(stock: number): Promise<number> {
  const code = 'Product { sku: ?sku, name: ?sku, price: 2.5, category: 1, stock: ?stock }';
  return (await demo.admin.create(code, { sku: `T-${++skus}`, stock }))['@id'];
}

async function stockOf(product: number): Promise<number> {
  return (await demo.admin.query('Product @id == ?product { stock }', { product })).stock;
}

async function statusOf(order: number): Promise<string> {
  return (await demo.admin.query('Order @id == ?order { status }', { order })).status;
}

async function orderOf(...items: [product: number, quantity: number][]): Promise<number> {
  const lines = items.map(([product, quantity]) => ({ product, quantity }));
  return (await demo.customer.create(NEW_ORDER, { lines }))['@id'];
}

/** An order for 2 of a product of which there were 5. */
async function orderThatIs(status: string): Promise<{ order: number; product: number }> {
  const product = await productWith(5);
  const order = await orderOf([product, 2]);
  const steps = { open: [], cancelled: ['cancelled'], placed: [], paid: ['paid'], shipped: ['paid', 'shipped'] }[
    status
  ]!;
  if (status !== 'open' && status !== 'cancelled') await demo.customer.op('checkout', { order });
  for (const step of steps) await demo.admin.update(SET_STATUS, { order, status: step });
  return { order, product };
}

describe("an order's workflow", () => {
  const STATUSES = ['open', 'placed', 'paid', 'shipped', 'cancelled'];

  it.each([
    ['customer', ['open to cancelled', 'placed to cancelled']],
    ['admin', ['open to cancelled', 'placed to paid', 'placed to cancelled', 'paid to shipped', 'paid to cancelled']],
  ] as const)('lets the %s take these steps and no others, and keeps the stock right', async (person, allowed) => {
    const taken: string[] = [];
    for (const from of STATUSES) {
      for (const status of STATUSES.filter((each) => each !== from)) {
        const { order, product } = await orderThatIs(from);
        const { body } = await demo[person].post('update', { code: SET_STATUS, args: { order, status } });
        if (body.result) taken.push(`${from} to ${status}`);
        else expect(body).toMatchObject(FORBIDDEN);
        expect(await stockOf(product)).toBe(['open', 'cancelled'].includes(await statusOf(order)) ? 5 : 3);
      }
    }
    expect(taken).toEqual(allowed);
  });

  it.each([
    'update Order @id == ?order { lines: @add { product: 1, quantity: 1 } }',
    'update Order @id == ?order { status: "cancelled", lines: [{ product: 1, quantity: 1 }] }',
    'update OrderLine | order == ?order | { quantity: 5 }',
    'delete Order @id == ?order',
    'create Order { customer: 2, status: "placed", lines: [{ product: 1, quantity: 1 }] }',
  ])('lets nobody get round the checkout by %s', async (code) => {
    const { order } = await orderThatIs('placed');
    expect(await demo.admin.fails.run(code, { order })).toMatchObject(FORBIDDEN);
    expect(await demo.customer.fails.run(code, { order })).toMatchObject(FORBIDDEN);
  });

  it('deletes an open order with its lines', async () => {
    const { order } = await orderThatIs('open');
    await demo.customer.delete('Order @id == ?order', { order });
    expect(await demo.admin.query('OrderLine | order == ?order | { @id }', { order })).toEqual([]);
  });

  it('tells only the administrator which rule refused', async () => {
    const args = { order: (await orderThatIs('shipped')).order, status: 'open' };
    expect(await demo.admin.fails.update(SET_STATUS, args)).toMatchObject({
      refusal: { entity: 'Order', action: 'change', rule: expect.stringContaining('@old.status') },
    });
    expect(await demo.customer.fails.update(SET_STATUS, args)).not.toHaveProperty('refusal');
  });
});

describe('an order', () => {
  it.each([
    'create Order { customer: 2 }',
    'update Order @id == ?order { lines: [] }',
    'delete OrderLine | order == ?order |',
  ])('needs a line, against %s', async (code) => {
    expect(await demo.customer.fails.run(code, { order: await orderOf([1, 1]) })).toMatchObject({
      errorCode: 'INVALID_VALUE',
      issues: [{ message: 'must have at least one line' }],
    });
  });

  it('gets the next number, with no gap after a refusal, a dry run or a race', async () => {
    const args = { lines: [{ product: 1, quantity: 1 }] };
    const { number: last } = await demo.customer.create(NEW_ORDER, args);
    await demo.customer.fails.create(NEW_ORDER, { lines: [] });
    const { body } = await demo.customer.post('dry-run', { code: `create ${NEW_ORDER}`, args });
    expect(body.result).toMatchObject([{ number: last + 1 }]);
    const orders = await Promise.all(Array.from({ length: 8 }, () => demo.customer.create(NEW_ORDER, args)));
    expect(orders.map(({ number }) => number - last).sort()).toEqual([1, 2, 3, 4, 5, 6, 7, 8]);
  });
});

describe('the checkout', () => {
  it('reserves the stock of every line, once', async () => {
    const [first, second] = [await productWith(5), await productWith(1)];
    const order = await orderOf([first, 2], [second, 1], [first, 1]);
    expect(await demo.customer.op('checkout', { order })).toEqual({ number: expect.any(Number), total: '10.00' });
    expect(await demo.customer.fails.op('checkout', { order })).toMatchObject(CONFLICT);
    expect([await statusOf(order), await stockOf(first), await stockOf(second)]).toEqual(['placed', 2, 0]);
  });

  it('reserves nothing if a product is short, and names that one', async () => {
    const [plenty, scarce] = [await productWith(5), await productWith(3)];
    const order = await orderOf([plenty, 1], [scarce, 2], [scarce, 2]);
    const message = `Not enough in stock: T-${skus}.`;
    expect(await demo.customer.fails.op('checkout', { order })).toMatchObject({ ...CONFLICT, message });
    expect([await statusOf(order), await stockOf(plenty), await stockOf(scarce)]).toEqual(['open', 5, 3]);
  });

  it('saves nothing in a dry run', async () => {
    const { order, product } = await orderThatIs('open');
    const { body } = await demo.customer.post('dry-run', { op: 'checkout', args: { order } });
    expect(body.result).toMatchObject({ total: '5.00' });
    expect([await statusOf(order), await stockOf(product)]).toEqual(['open', 5]);
  });

  it("is for one's own orders", async () => {
    expect(await demo.visitor.fails.op('checkout', { order: 1 })).toMatchObject(FORBIDDEN);
    expect(await demo.customer.fails.op('checkout', { order: 10 })).toMatchObject({ errorCode: 'NOT_FOUND' });
    expect(await demo.customer.fails.op('checkout', { order: 'mine' })).toMatchObject({ errorCode: 'INVALID_VALUE' });
    expect(await statusOf(10)).toBe('open');
  });

  it('never oversells to sixteen buyers at once', async () => {
    const [first, second] = [await productWith(5), await productWith(100)];
    const orders = await Promise.all(
      Array.from({ length: 16 }, (_, index) =>
        index % 2 ? orderOf([first, 1], [second, 1]) : orderOf([second, 1], [first, 1]),
      ),
    );
    const answers = await Promise.all(orders.map((order) => demo.customer.post('op/checkout', { args: { order } })));
    expect(answers.map(({ status }) => status).sort()).toEqual([...Array(5).fill(200), ...Array(11).fill(409)]);
    expect([await stockOf(first), await stockOf(second)]).toEqual([0, 95]);
  });

  it('leaves the stock whole when it races with cancelling', async () => {
    const product = await productWith(20);
    const orders = await Promise.all(Array.from({ length: 6 }, () => orderOf([product, 2])));
    const cancel = (order: number) =>
      demo.admin.post('update', { code: SET_STATUS, args: { order, status: 'cancelled' } });
    await Promise.all(
      orders.flatMap((order) => [demo.customer.post('op/checkout', { args: { order } }), cancel(order), cancel(order)]),
    );
    expect(await Promise.all(orders.map(statusOf))).toEqual(Array(6).fill('cancelled'));
    expect(await stockOf(product)).toBe(20);
  });

  it('is not the only guard of the stock', async () => {
    const product = await productWith(1);
    expect(await demo.admin.fails.update('Product @id == ?product { stock: stock - 2 }', { product })).toMatchObject({
      issues: [{ path: 'stock', message: 'must not be negative' }],
    });
  });
});
