import { mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { it } from '@jest/globals';
import { MikroORM } from '@mikro-orm/core';
import { NestFactory } from '@nestjs/core';
import { createDatabase } from '../support/index.js';
import { expectAnswersOf, GUIDE, writeGuideApp } from './guide.js';

// test/package also compiles this code, against the packed types.
it('the app of the getting-started guide gives the answers that the guide shows', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'fatcoach-guide-'));
  symlinkSync(resolve('node_modules'), join(folder, 'node_modules'), 'junction');
  writeGuideApp(folder);
  const database = await createDatabase();
  process.env.DATABASE_URL = database.url;

  const { AppModule } = await import(join(folder, 'src/app.module.ts'));
  const nest = await NestFactory.create(AppModule, { logger: ['error'], abortOnError: false });
  try {
    await nest.get(MikroORM).schema.create();
    await nest.listen(0, '127.0.0.1');
    await expectAnswersOf(GUIDE, await nest.getUrl());
  } finally {
    await nest.close();
    await database.drop();
    rmSync(folder, { recursive: true });
  }
});
