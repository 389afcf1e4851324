import { type Catalog, storedColumn, storedIndexes } from '../catalog.js';
import { driftSign } from './errors.js';

const OLDEST = '3.45';

const COLUMNS = `select name, type, hidden > 1 as computed, "notnull" and dflt_value is null and not pk as required
  from pragma_table_xinfo(?, nullif(?, ''))`;

/** An integer primary key is the row's id, and is not listed as an index. */
const INDEXES = `select list.name as id, part.name, list."unique" as is_unique, part.seqno as place
    from pragma_index_list(?, nullif(?, '')) list, pragma_index_info(list.name, nullif(?, '')) part where not list.partial
  union all select '', name, 1, pk from pragma_table_info(?, nullif(?, '')) where pk
  order by place`;

export const sqliteCatalog: Catalog = {
  async server(query) {
    const [{ version }] = (await query('select sqlite_version() as version')) as [{ version: string }];
    return { product: 'SQLite', version, oldest: OLDEST, refusals: [] };
  },
  columns: async (query, table, schema = '') => (await query<never>(COLUMNS, [table, schema])).map(storedColumn),
  indexes: async (query, table, schema = '') =>
    storedIndexes(await query(INDEXES, [table, schema, schema, table, schema])),
  driftSign,
};
