import { mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { it } from '@jest/globals';
import { MikroORM } from '@mikro-orm/core';
import { afterTest, createDatabase, startModule } from '../support/index.js';
import { expectAnswersOf, GUIDE, writeGuideApp } from './guide.js';

// test/package also compiles this code, against the packed types.
it('the app of the getting-started guide gives the answers that the guide shows', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'fatcoach-guide-'));
  afterTest(() => rmSync(folder, { recursive: true }));
  symlinkSync(resolve('node_modules'), join(folder, 'node_modules'), 'junction');
  writeGuideApp(folder);
  const database = await createDatabase();
  afterTest(database.drop);
  process.env.DATABASE_URL = database.url;

  const { AppModule } = await import(join(folder, 'src/app.module.ts'));
  const { url } = await startModule(AppModule, { configure: (nest) => nest.get(MikroORM).schema.create() });
  await expectAnswersOf(GUIDE, url);
});
