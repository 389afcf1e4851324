import { beforeAll } from '@jest/globals';
import supertest from 'supertest';
import { AuditModule } from '../../apps/demo/src/audit/audit.module.js';
import { ACCOUNTS } from '../../apps/demo/src/auth/accounts.js';
import { AuthModule } from '../../apps/demo/src/auth/auth.module.js';
import { entities } from '../../apps/demo/src/database/entities.js';
import { seed } from '../../apps/demo/src/database/seed.js';
import { fcOptions } from '../../apps/demo/src/fc.options.js';
import { ShopModule } from '../../apps/demo/src/shop/shop.module.js';
import { requestsTo, type AppSetup, type Requests, type TestApp } from '../support/index.js';

export type Person = 'visitor' | keyof typeof ACCOUNTS;

/** The demo's entities, rules and rows on the test database. */
export const DEMO: AppSetup = { entities, options: fcOptions, imports: [AuthModule, ShopModule, AuditModule], seed };

export async function signIn(url: string, person: keyof typeof ACCOUNTS): Promise<Requests> {
  const { body } = await supertest(url).post('/auth/login').send(ACCOUNTS[person]).expect(200);
  return requestsTo(`${url}/fc`, { Authorization: `Bearer ${body.access_token}` });
}

/** Adds the requests of each person, who signs in before the tests run. */
export function withPeople(app: TestApp): TestApp & Record<Person, Requests> {
  const demo = app as TestApp & Record<Person, Requests>;
  beforeAll(async () => {
    demo.visitor = app;
    demo.customer = await signIn(app.url, 'customer');
    demo.admin = await signIn(app.url, 'admin');
  });
  return demo;
}
