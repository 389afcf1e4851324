import { expect, it } from '@jest/globals';
import { withoutIdentity } from './users.js';

it('drops the headers of every user, in any letter case, and keeps the others', () => {
  const users = [
    { name: 'Staff', headers: { 'X-User': '1' } },
    { name: 'Customer', signIn: { url: '/login' } },
  ];
  const headers = { 'x-user': '1', authorization: 'Bearer old', 'X-Tenant': 'north' };
  expect(withoutIdentity(headers, users)).toEqual({ 'X-Tenant': 'north' });
});
