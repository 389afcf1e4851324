import { type Catalog, storedColumn } from '../catalog.js';
import { driftSign } from './errors.js';

const OLDEST = '3.45';

const COLUMNS = `select name, type, hidden > 1 as computed, "notnull" and dflt_value is null and not pk as required
  from pragma_table_xinfo(?, nullif(?, ''))`;

export const sqliteCatalog: Catalog = {
  async server(query) {
    const [{ version }] = (await query('select sqlite_version() as version')) as [{ version: string }];
    return { product: 'SQLite', version, oldest: OLDEST, refusals: [] };
  },
  columns: async (query, table, schema = '') => (await query<never>(COLUMNS, [table, schema])).map(storedColumn),
  driftSign,
};
