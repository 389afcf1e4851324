import { availableParallelism } from 'node:os';
import { SHARED, SLOW } from './test/support/suites.js';

// Neither the app nor the database runs in UTC, so that a value which depends on a time zone shows up.
process.env.TZ = 'Asia/Kathmandu';

export const swc = {
  jsc: {
    target: 'es2023',
    parser: { syntax: 'typescript', decorators: true },
    transform: { legacyDecorator: true, decoratorMetadata: true, useDefineForClassFields: false },
  },
};

const common = {
  modulePathIgnorePatterns: ['<rootDir>/dist/', '<rootDir>/bench/'],
  // These have commands of their own: they need a browser, the registry, PgBouncer, Redis or Debian's PostgreSQL.
  testPathIgnorePatterns: [
    '/node_modules/',
    '<rootDir>/test/browser/',
    '<rootDir>/test/package/',
    '/pgbouncer/',
    '/test/production/redis/',
    '/translations/',
  ],
  setupFilesAfterEnv: ['<rootDir>/test/support/each-file.ts'],
  extensionsToTreatAsEsm: ['.ts'],
  transform: { '\\.ts$': [process.env.FC_MUTANT ? '<rootDir>/test/generated/mutants/transform.js' : '@swc/jest', swc] },
  moduleNameMapper: {
    '^#(language|checker|engine|graphql|openapi|mcp|console)$': '<rootDir>/libs/$1/src/index.ts',
    '^fatcoach$': '<rootDir>/libs/nest/src/index.ts',
    '^fatcoach/client$': '<rootDir>/libs/client/src/index.ts',
    '^(\\.{1,2}/.*)\\.js$': ['$1.js', '$1.ts'],
  },
};

const suite = process.env.FC_SUITE ?? 'quick';
if (!['quick', 'slow', 'all'].includes(suite)) throw new Error('FC_SUITE must be one of: quick, slow, all.');

/** The tests for one of the drivers in test/support/database.ts. Those that need no database go with PostgreSQL's. */
function project(driver) {
  const isMain = driver === 'postgresql';
  const all = isMain ? ['**/*.spec.ts'] : SHARED.map((folder) => `<rootDir>/test/${folder}/**/*.spec.ts`);
  const slow = SLOW.filter((file) => isMain || SHARED.includes(file.split('/')[0])).map((file) => `**/test/${file}`);
  const testMatch = { all, slow, quick: [...all, ...slow.map((pattern) => `!${pattern}`)] }[suite];
  return { ...common, displayName: driver, globals: { FC_DATABASE: driver }, testMatch };
}

/** @type {import('jest').Config} */
export default {
  projects: (process.env.FC_DATABASE ?? 'postgresql,sqlite').split(',').map(project),
  // Jest's default leaves a core free, and so has one worker on two cores.
  maxWorkers: Math.max(2, availableParallelism() - 1),
  reporters: ['default', '<rootDir>/test/support/skip-reporter.js'],
  globalSetup: '<rootDir>/test/support/global-setup.js',
  globalTeardown: '<rootDir>/test/support/global-teardown.js',
  testTimeout: process.env.FC_LONG ? 3_600_000 : 120_000,
  workerIdleMemoryLimit: '1GB',
};
