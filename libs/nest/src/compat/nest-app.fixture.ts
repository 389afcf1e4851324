import { afterEach } from '@jest/globals';
import type { INestApplication, ModuleMetadata } from '@nestjs/common';
import { Test } from '@nestjs/testing';

const apps: INestApplication[] = [];

afterEach(async () => {
  for (const app of apps.splice(0)) await app.close();
});

/** An app without FatCoach, not yet initialized. It is closed when the test ends. */
export async function createNestApp(metadata: ModuleMetadata): Promise<INestApplication> {
  const app = (await Test.createTestingModule(metadata).compile()).createNestApplication();
  apps.push(app);
  return app;
}
