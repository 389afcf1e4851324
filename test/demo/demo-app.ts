import supertest from 'supertest';
import { ACCOUNTS } from '../../apps/demo/src/auth/accounts.js';
import { AuthModule } from '../../apps/demo/src/auth/auth.module.js';
import { entities } from '../../apps/demo/src/database/entities.js';
import { seed } from '../../apps/demo/src/database/seed.js';
import { fcOptions } from '../../apps/demo/src/fc.options.js';
import { requestsTo, startApp, type Requests, type TestApp } from '../support/index.js';

export type Person = 'visitor' | keyof typeof ACCOUNTS;

export interface DemoApp extends TestApp, Record<Person, Requests> {
  /** Puts the seeded rows back. */
  reset(): Promise<void>;
}

export async function signIn(url: string, person: keyof typeof ACCOUNTS): Promise<Requests> {
  const { body } = await supertest(url).post('/auth/login').send(ACCOUNTS[person]).expect(200);
  return requestsTo(`${url}/fc`, { Authorization: `Bearer ${body.access_token}` });
}

/** The demo's entities, rules and rows on the test database. */
export async function startDemo(): Promise<DemoApp> {
  const app = await startApp({ entities, options: fcOptions, imports: [AuthModule] });
  await seed(app.em());
  return {
    ...app,
    visitor: app,
    customer: await signIn(app.url, 'customer'),
    admin: await signIn(app.url, 'admin'),
    async reset() {
      await app.orm.schema.clear();
      await seed(app.em());
    },
  };
}
