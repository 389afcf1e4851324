import { excludedFrom, SHARED } from './test/dialects/suites.js';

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
  testMatch: ['**/*.spec.ts'],
  // These have commands of their own: they need a browser, the registry or PgBouncer.
  testPathIgnorePatterns: ['/node_modules/', '<rootDir>/test/browser/', '<rootDir>/test/package/', '/pgbouncer/'],
  setupFilesAfterEnv: ['<rootDir>/test/support/each-file.ts'],
  extensionsToTreatAsEsm: ['.ts'],
  transform: { '\\.ts$': ['@swc/jest', swc] },
  moduleNameMapper: {
    '^#(language|checker|engine|console)$': '<rootDir>/libs/$1/src/index.ts',
    '^fatcoach$': '<rootDir>/libs/nest/src/index.ts',
    '^fatcoach/client$': '<rootDir>/libs/client/src/index.ts',
    '^(\\.{1,2}/.*)\\.js$': ['$1.js', '$1.ts'],
  },
};

/** The tests for one of the drivers in test/support/database.ts. Those that need no database go with PostgreSQL's. */
function project(driver) {
  const all = { ...common, displayName: driver, globals: { FC_DATABASE: driver } };
  if (driver === 'postgresql') return all;
  return {
    ...all,
    testMatch: SHARED.map((folder) => `<rootDir>/test/${folder}/**/*.spec.ts`),
    testPathIgnorePatterns: excludedFrom(driver).map((file) => `<rootDir>/test/${file}`),
  };
}

/** @type {import('jest').Config} */
export default {
  projects: (process.env.FC_DATABASE ?? 'postgresql,sqlite').split(',').map(project),
  globalSetup: '<rootDir>/test/support/global-setup.js',
  globalTeardown: '<rootDir>/test/support/global-teardown.js',
  testTimeout: process.env.FC_LONG ? 3_600_000 : 120_000,
  workerIdleMemoryLimit: '1GB',
};
