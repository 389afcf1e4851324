/** The folders of test/ that run on every database. */
export const SHARED = ['access', 'dialects', 'mappings', 'reads', 'runtime', 'writes'];

// The files in them that do not, and why. A single test says so where it stands, through `onlyOn`.

const POSTGRESQL_ONLY = {
  'mappings/behaviour.spec.ts': 'has tables in schemas, and formulas in its SQL',
  'mappings/custom-types.spec.ts': 'converts values with its functions',
  'mappings/embedded-types.spec.ts': 'reads bytes inside JSON by their key, which the others refuse',
  'mappings/tenants.spec.ts': 'uses schemas and row-level security',
  'mappings/types.spec.ts': 'has its column types; dialects/values.spec.ts has the shared ones',
  'mappings/values.spec.ts': 'has its column types',
  'mappings/views.spec.ts': 'has a materialized view',
  'reads/indexes.spec.ts': "reads its plans; dialects/statements.spec.ts reads the others'",
  'runtime/blog.spec.ts': 'runs the demo, which is an app on PostgreSQL',
  'writes/crash/crash.spec.ts': 'starts an app on pg, and ends its connections with pg_terminate_backend',
};

const NOT_ON_MYSQL = {
  'mappings/keys.spec.ts': 'the server refuses a foreign key that MikroORM makes for this model',
};

const NOT_ON_MARIADB = {
  'mappings/properties.spec.ts': 'has a generated column in a syntax that it lacks',
};

export function excludedFrom(driver) {
  return Object.keys({
    ...POSTGRESQL_ONLY,
    ...(/mariadb|mysql/.test(driver) && NOT_ON_MYSQL),
    ...(/mariadb/.test(driver) && NOT_ON_MARIADB),
  });
}
