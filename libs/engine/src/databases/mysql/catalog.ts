import { type Catalog, type CatalogQuery, type ServerFacts, storedColumn, storedIndexes } from '../catalog.js';
import { driftSign } from './errors.js';

const OLDEST = { MySQL: '8.0.33', MariaDB: '10.11' };

/** These change what a text or a function means. Only MariaDB has them. */
const REFUSED_MODES = ['ORACLE', 'EMPTY_STRING_IS_NULL'];

/** MariaDB keeps JSON in a text of this collation. */
const COLUMNS = `select column_name as name,
    if(column_type = 'longtext' and collation_name = 'utf8mb4_bin' and version() like '%MariaDB%', 'json', concat(column_type)) as type,
    extra regexp '(virtual|stored) generated' as computed,
    is_nullable = 'NO' and column_default is null and extra not like '%auto_increment%' as required
  from information_schema.columns where table_schema = coalesce(nullif(?, ''), database()) and table_name = ?
  limit 100000`;

const INDEXES = `select index_name as id, column_name as name, non_unique = 0 as is_unique
  from information_schema.statistics
  where table_schema = coalesce(nullif(?, ''), database()) and table_name = ? and index_type <> 'FULLTEXT'
  order by seq_in_index limit 100000`;

/** A zone is UTC only if it is so in summer too. */
const SERVER = `select version() as version, @@sql_mode as modes, @@autocommit as commits,
    @@sql_select_limit < 1000000 as cuts, if(@@time_zone = 'SYSTEM', @@system_time_zone, @@time_zone) as zone,
    unix_timestamp('2021-01-01') = 1609459200 and unix_timestamp('2021-07-01') = 1625097600 as utc
  limit 1`;

type Row = Record<'version' | 'modes' | 'zone', string> & Record<'commits' | 'cuts' | 'utc', unknown>;

export const mysqlCatalog: Catalog = {
  server,
  columns: async (query, table, schema = '') => (await query<never>(COLUMNS, [schema, table])).map(storedColumn),
  indexes: async (query, table, schema = '') => storedIndexes(await query(INDEXES, [schema, table])),
  driftSign,
};

async function server(query: CatalogQuery): Promise<ServerFacts> {
  const [{ version, modes, commits, cuts, zone, utc }] = (await query(SERVER)) as [Row];
  const product = version.includes('MariaDB') ? 'MariaDB' : 'MySQL';
  const refusals = REFUSED_MODES.filter((mode) => modes.split(',').includes(mode)).map(
    (mode) => `sql_mode has ${mode}, under which statements mean something else. Take it out.`,
  );
  if (!Number(commits))
    refusals.push('autocommit is off, so each connection would keep showing old rows. Set it to 1.');
  if (Number(cuts))
    refusals.push('sql_select_limit is set, so a write could not load all of its rows. Set it to DEFAULT.');
  return { product, version, oldest: OLDEST[product], refusals, localZone: Number(utc) ? undefined : zone };
}
