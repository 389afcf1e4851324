/** The folders of test/ that run on every database. */
export const SHARED = ['access', 'dialects', 'mappings', 'reads', 'writes'];

/**
 * The files in them that run on PostgreSQL alone, and why.
 * A single test that does so says it where it stands, through `onlyOn`.
 */
export const POSTGRESQL_ONLY = {
  'reads/indexes.spec.ts': "reads PostgreSQL's plans; dialects/statements.spec.ts reads the others'",
  'writes/crash/crash.spec.ts': 'starts an app on pg, and ends its connections with pg_terminate_backend',
};
