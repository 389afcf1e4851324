import { describe, expect, it } from '@jest/globals';
import supertest from 'supertest';
import { consoleOptions } from '../../apps/demo/src/console.js';
import { useApp } from '../support/index.js';
import { DEMO, withPeople } from './demo-app.js';

const demo = withPeople(useApp(DEMO));

const FORBIDDEN = { errorCode: 'FORBIDDEN' };

describe('signing in', () => {
  it.each([
    [{ email: 'admin@example.com', password: 'wrong' }, 401],
    [{ email: 'shopper3@example.com', password: '' }, 401],
    [{ email: { $ne: null }, password: 'admin' }, 400],
  ])('refuses %j', async (body, status) => {
    expect((await supertest(demo.url).post('/auth/login').send(body)).status).toBe(status);
  });

  it('refuses a token that it did not issue', async () => {
    const error = await demo.withHeaders({ Authorization: 'Bearer made.up.token' }).fails.query('Product { name }');
    expect(error.statusCode).toBe(401);
  });

  it('refuses the token of a user who has been deactivated, until they are active again', async () => {
    const setActive = 'User | email == "customer@example.com" | { active: ?active }';
    await demo.admin.update(setActive, { active: false });
    const error = await demo.customer.fails.query('Product { name }');
    await demo.admin.update(setActive, { active: true });
    expect(error.statusCode).toBe(401);
    expect(await demo.customer.query('Product limit 1 { name }')).toHaveLength(1);
  });

  it('gives a token the roles that its user has now', async () => {
    const customer = 'User | email == "customer@example.com" |';
    await demo.admin.update(`${customer} { roles: @add 1 }`);
    const costs = await demo.customer.query('Product limit 1 { cost }');
    await demo.admin.update(`${customer} { roles: @del 1 }`);
    expect(costs).toHaveLength(1);
    expect(await demo.customer.fails.query('Product { cost }')).toMatchObject(FORBIDDEN);
  });
});

describe('a visitor', () => {
  it('sees published products, without their cost', async () => {
    const products = await demo.visitor.query('Product { * }');
    expect(products).toHaveLength(58);
    expect(products[0]).not.toHaveProperty('cost');
    expect(await demo.visitor.fails.query('Product sort cost { name }')).toMatchObject(FORBIDDEN);
  });

  it('sees no orders and writes nothing', async () => {
    expect(await demo.visitor.fails.query('Order { status }')).toMatchObject(FORBIDDEN);
    expect(await demo.visitor.fails.create('Review { product: 1, stars: 5 }')).toMatchObject(FORBIDDEN);
  });
});

describe('a customer', () => {
  it('sees only their own orders and email', async () => {
    expect(await demo.customer.query('Order group customer { customer }')).toEqual([{ customer: 2 }]);
    expect(await demo.customer.query('User | email != null | { email }')).toEqual([
      { '@id': 2, email: 'customer@example.com' },
    ]);
  });

  it("orders at the shop's price, also after swapping the product", async () => {
    const [first, second] = await demo.customer.query('Product limit 2 { price }');
    const order = await demo.customer.create(
      'Order { customer: 2, lines: [{ product: 1, quantity: 2 }] } returning { lines { unitPrice } }',
    );
    expect(order.lines[0].unitPrice).toBe(first.price);
    const swap = 'OrderLine @id == ?id { product: 2 } returning { unitPrice }';
    expect((await demo.customer.update(swap, { id: order.lines[0]['@id'] })).unitPrice).toBe(second.price);
  });

  it('reviews under their own name', async () => {
    const review = await demo.customer.create('Review { product: 1, stars: 4 } returning { author }');
    expect(review.author).toBe(2);
  });

  it.each([
    'update Order @id == 1 { status: "paid" }',
    'update Order @id == 1 { customer: 3 }',
    'create Order { customer: 3 }',
    'update User @id == 2 { roles: @add 1 }',
    'update User @id == 3 { name: "Someone" }',
    'update Product @id == 1 { price: 0 }',
  ])('may not %s', async (code) => {
    expect(await demo.customer.fails.run(code)).toMatchObject(FORBIDDEN);
  });
});

describe('the administrator', () => {
  it('sees everything but passwords', async () => {
    expect(await demo.admin.query('Product { cost }')).toHaveLength(60);
    expect((await demo.admin.fails.query('User { passwordHash }')).errorCode).toBe('UNKNOWN_NAME');
    expect((await demo.admin.op('bestSellers', { top: 3 }))[0]).toHaveLength(3);
  });

  it('is stopped by a guard from deleting the admin role', async () => {
    expect(await demo.admin.fails.delete('Role | name == "admin" |')).toMatchObject(FORBIDDEN);
  });
});

it.each(consoleOptions.examples!.map((example) => [example.name, example] as const))(
  'the console\'s example "%s" gives rows',
  async (_, { code, args, user }) => {
    const person = user === 'Administrator' ? demo.admin : user === 'Customer' ? demo.customer : demo.visitor;
    const operation = /^op (\w+)$/.exec(code)?.[1];
    const result = operation ? await person.op(operation, args) : (await person.run(code, args)).at(-1);
    expect(Object.keys(result.items ?? result)).not.toHaveLength(0);
  },
);
