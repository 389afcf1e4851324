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
