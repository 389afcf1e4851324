import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, expect, it } from '@jest/globals';
import supertest from 'supertest';
import { AppModule } from '../../apps/demo/src/app.module.js';
import { afterTest, createDatabase, startModule } from '../support/index.js';
import { signIn } from './demo-app.js';

afterEach(() => {
  delete process.env.DEMO_DATA;
  delete process.env.DATABASE_URL;
});

async function expectDataToSurviveRestart(): Promise<void> {
  const first = await startModule(AppModule);
  await supertest(first.url).get('/').expect('Location', '/fc/console');
  await (await signIn(first.url, 'admin')).create('Country { name: "Norway", code: "NO" }');
  await first.close();

  const second = await startModule(AppModule);
  const countries = await (await signIn(second.url, 'admin')).query('Country { code }');
  expect(countries.map(({ code }: { code: string }) => code).join(' ')).toBe('DE FR JP BR CA KE NO');
}

it('keeps its data between starts on PGlite', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'fatcoach-demo-'));
  afterTest(() => rmSync(folder, { recursive: true }));
  process.env.DEMO_DATA = join(folder, 'data');
  await expectDataToSurviveRestart();
});

it('uses the server at DATABASE_URL', async () => {
  const database = await createDatabase();
  afterTest(database.drop);
  process.env.DATABASE_URL = database.url;
  await expectDataToSurviveRestart();
  expect(await database.sql(`select name from country where code = 'NO'`)).toEqual([{ name: 'Norway' }]);
});

it('upgrades data from before orders had numbers, and keeps the tables that it does not know', async () => {
  const database = await createDatabase();
  afterTest(database.drop);
  process.env.DATABASE_URL = database.url;
  await (await startModule(AppModule)).close();
  await database.sql(`
    drop table counter, audit_entry;
    alter table "order" drop column number, drop constraint order_status_check,
      add constraint order_status_check check (status in ('open', 'paid', 'shipped', 'cancelled'));
    delete from order_line where order_id = 5;
    delete from "order" where id = 5;
    create table notes as select 1 as id`);

  const customer = await signIn((await startModule(AppModule)).url, 'customer');
  expect(await customer.op('checkout', { order: 1 })).toMatchObject({ number: 1001 });
  const code = 'Order { customer: 2, lines: [{ product: 1, quantity: 1 }] } returning { number }';
  expect(await customer.create(code)).toMatchObject({ number: 1120 });
  expect(await database.sql('select id from notes')).toEqual([{ id: 1 }]);
});
