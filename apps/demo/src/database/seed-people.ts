import type { EntityManager } from '@mikro-orm/core';
import { ACCOUNTS } from '../auth/accounts.js';
import { hashPassword } from '../auth/password.js';
import { Country } from '../people/country.entity.js';
import { Permission } from '../people/permission.entity.js';
import { Role } from '../people/role.entity.js';
import { User } from '../people/user.entity.js';
import { cycle, hoursAfterOpening, times } from './generate.js';

const USERS = 30;

const COUNTRIES = [
  { code: 'DE', name: 'Germany', cities: ['Berlin', 'Leipzig'] },
  { code: 'FR', name: 'France', cities: ['Lyon', 'Paris'] },
  { code: 'JP', name: 'Japan', cities: ['Osaka', 'Sapporo'] },
  { code: 'BR', name: 'Brazil', cities: ['Recife', 'São Paulo'] },
  { code: 'CA', name: 'Canada', cities: ['Halifax', 'Montréal'] },
  { code: 'KE', name: 'Kenya', cities: ['Mombasa', 'Nairobi'] },
];

const ROLES = {
  admin: { Product: 'manage', Order: 'manage', User: 'manage' },
  customer: { Order: 'create', Review: 'create' },
  support: { Order: 'read' },
};

export async function seedPeople(em: EntityManager): Promise<User[]> {
  const places = COUNTRIES.map(({ cities, ...country }) => ({ cities, country: em.create(Country, country) }));
  const [admin, customer, support] = createRoles(em) as [Role, Role, Role];
  await em.flush();

  const accounts = [
    { name: 'Administrator', email: ACCOUNTS.admin.email, passwordHash: await hashPassword(ACCOUNTS.admin.password) },
    { name: 'Customer', email: ACCOUNTS.customer.email, passwordHash: await hashPassword(ACCOUNTS.customer.password) },
  ];
  const users = times(USERS, (index) => {
    const { country, cities } = cycle(places, index);
    const city = cycle(cities, Math.floor(index / places.length));
    const address = { street: `${index * 3 + 1} Market Street`, city, postcode: `${10_000 + index * 37}`, country };
    return em.create(User, {
      ...(accounts[index] ?? { name: `Shopper ${index + 1}`, email: `shopper${index + 1}@example.com` }),
      active: index % 13 !== 12,
      createdAt: hoursAfterOpening(index * 5),
      address: index < USERS - 1 ? address : undefined,
      roles: index === 0 ? [admin] : index % 10 === 4 ? [customer, support] : [customer],
    });
  });
  await em.flush();
  return users;
}

function createRoles(em: EntityManager): Role[] {
  return Object.entries(ROLES).map(([name, permissions]) => {
    const role = em.create(Role, { name });
    for (const [subject, action] of Object.entries(permissions)) em.create(Permission, { role, action, subject });
    return role;
  });
}
