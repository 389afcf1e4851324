import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, expect, it } from '@jest/globals';
import { NestFactory } from '@nestjs/core';
import supertest from 'supertest';
import { AppModule } from '../../apps/demo/src/app.module.js';
import { createDatabase } from '../support/index.js';
import { signIn } from './demo-app.js';

afterEach(() => {
  delete process.env.DEMO_DATA;
  delete process.env.DATABASE_URL;
});

async function withDemo(use: (url: string) => Promise<void>): Promise<void> {
  const nest = await NestFactory.create(AppModule, { logger: ['error'], abortOnError: false });
  try {
    await nest.listen(0, '127.0.0.1');
    await use(await nest.getUrl());
  } finally {
    await nest.close();
  }
}

async function expectDataToSurviveRestart(): Promise<void> {
  await withDemo(async (url) => {
    await supertest(url).get('/').expect('Location', '/fc/console');
    await (await signIn(url, 'admin')).create('Country { name: "Norway", code: "NO" }');
  });
  await withDemo(async (url) => {
    const countries = await (await signIn(url, 'admin')).query('Country { code }');
    expect(countries.map(({ code }: { code: string }) => code).join(' ')).toBe('DE FR JP BR CA KE NO');
  });
}

it('keeps its data between starts on PGlite', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'fatcoach-demo-'));
  process.env.DEMO_DATA = join(folder, 'data');
  await expectDataToSurviveRestart().finally(() => rmSync(folder, { recursive: true }));
});

it('uses the server at DATABASE_URL', async () => {
  const database = await createDatabase();
  process.env.DATABASE_URL = database.url;
  await expectDataToSurviveRestart();
  expect(await database.sql(`select name from country where code = 'NO'`)).toEqual([{ name: 'Norway' }]);
  await database.drop();
});
