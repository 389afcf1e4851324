/** The folders of test/ that run on every database. A test in them that cannot says why, through `onlyOn`. */
export const SHARED = [
  'access',
  'audit',
  'budget',
  'compat',
  'dialects',
  'generated',
  'graphql',
  'live',
  'mappings',
  'pipeline',
  'reads',
  'reports',
  'runtime',
  'setups',
  'writes',
];

/** The files of test/ that `npm test` leaves to `npm run test:slow`. */
export const SLOW = [
  // Long property tests
  'access/non-interference.spec.ts',
  'generated/graphql.spec.ts',
  'graphql/properties.spec.ts',
  'reads/properties.spec.ts',
  'writes/model/model.spec.ts',
  // Many rows
  'production/live/slow-clients.spec.ts',
  'reads/indexes.spec.ts',
  // PGlite, which is slow to start
  'demo/start.spec.ts',
  'execute/pglite.spec.ts',
  'reports/export/pglite.spec.ts',
  'runtime/blog.spec.ts',
  // The TypeScript compiler
  'cli/audit/command.spec.ts',
  'cli/operations.spec.ts',
  'cli/types.spec.ts',
  'client/live/types.spec.ts',
  'client/types.spec.ts',
  'openapi/types.spec.ts',
  // Waits for time limits
  'budget/time.spec.ts',
  'execute/deadlines.spec.ts',
  'production/overload.spec.ts',
  // Servers of their own
  'production/live/outages.spec.ts',
  'production/outages.spec.ts',
  'production/replica.spec.ts',
  'production/stress/stress.spec.ts',
  'writes/crash/crash.spec.ts',
];
