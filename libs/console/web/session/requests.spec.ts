import { expect, it } from '@jest/globals';
import { request, routeFor } from './requests.js';

it.each([
  ['Album { title }', 'query'],
  ['// why\ndelete Album @id == 1', 'delete'],
  ['query Album { ...Card } fragment Card on Album { title }', 'query'],
  ['a = create Album { title: "X" } query Album @id == ?a { title }', 'run'],
  ['// Pay\nop orders/pay\n', 'op/orders%2Fpay'],
  ['op {name}', 'query'],
])('sends %j to %s', (code, route) => {
  expect(routeFor(code)).toBe(route);
});

it('sends nothing while a pane does not hold an object', async () => {
  const code = 'Album { title }';
  expect(await request('query', '', { code, args: '[1]' })).toEqual({
    fault: expect.objectContaining({ message: 'The arguments are not a JSON object.' }),
  });
  expect((await request('query', '{ oops', { code, args: '' })).fault?.message).toMatch(/^The headers/);
});
