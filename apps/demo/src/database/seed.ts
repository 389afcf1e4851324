import type { EntityManager } from '@mikro-orm/core';
import { seedPeople } from './seed-people.js';
import { seedShop } from './seed-shop.js';

/** Fills empty tables with generated rows, the same ones every time. */
export async function seed(em: EntityManager): Promise<void> {
  await em.transactional(async (em) => {
    const users = await seedPeople(em);
    // The last user stays without orders or reviews, for examples that delete one.
    await seedShop(em, users.slice(1, -1));
  });
}
