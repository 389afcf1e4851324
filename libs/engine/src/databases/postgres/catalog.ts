import { type Catalog, type CatalogQuery, type ServerFacts, storedColumn, storedIndexes } from '../catalog.js';
import { driftSign } from './errors.js';

const OLDEST = '14';

/** The type under any number of domains, with the sizes that the last of them gives it. */
function baseType(type: string, sizes: string): string {
  return `(with recursive chain (id, sizes, depth) as (
      select ${type}, ${sizes}, 0
      union all
      select typbasetype, typtypmod, depth + 1 from chain join pg_type on oid = id and typtype = 'd'
    ) select format_type(id, sizes) from chain order by depth desc limit 1)`;
}

const COLUMNS = `select attname::text as name, ${baseType('atttypid', 'atttypmod')} as type,
    attgenerated <> '' or attidentity = 'a' as computed, attnotnull and not atthasdef and attidentity = '' as required
  from pg_attribute
  where attrelid = to_regclass(concat_ws('.', quote_ident(nullif($1::text, '')), quote_ident($2::text)))
    and attnum > 0 and not attisdropped`;

/** Where each tenant has a schema with types of its own, none of those is on the search path. */
const DOMAIN = `select case when typtype = 'd' then ${baseType('found.oid', '-1')} end as base
  from pg_type found where oid = to_regtype($1::text) or typname = btrim($1::text, '"')
  order by oid = to_regtype($1::text) desc nulls last limit 1`;

/** A partial index that only leaves out nulls serves every look-up of a key. */
const INDEXES = `select indexrelid::text as id, attname::text as name, indisunique as is_unique
  from pg_index cross join unnest(indkey::int2[]) with ordinality as part (number, place)
    left join pg_attribute on attrelid = indrelid and attnum = part.number
  where indrelid = to_regclass(concat_ws('.', quote_ident(nullif($1::text, '')), quote_ident($2::text)))
    and indisvalid and place <= indnkeyatts
    and (indpred is null or pg_get_expr(indpred, indrelid) = format('(%s IS NOT NULL)', pg_get_indexdef(indexrelid, 1, false)))
  order by place`;

export const postgresCatalog: Catalog = {
  server,
  columns: async (query, table, schema = '') => (await query<never>(COLUMNS, [schema, table])).map(storedColumn),
  indexes: async (query, table, schema = '') => storedIndexes(await query(INDEXES, [schema, table])),
  typeUnder: async (query, name) => (await query<{ base: string | null }>(DOMAIN, [name]))[0]?.base,
  driftSign,
};

async function server(query: CatalogQuery): Promise<ServerFacts> {
  const [{ version, nulls }] = (await query(
    `select current_setting('server_version') as version, current_setting('array_nulls') as nulls`,
  )) as [{ version: string; nulls: string }];
  const refusals =
    nulls === 'on' ? [] : ['array_nulls is off, which turns a null in a list into a word. Set it to on.'];
  return { product: 'PostgreSQL', version, oldest: OLDEST, refusals };
}
