/** Runs a statement with bound values, in the database's own placeholders. */
export type CatalogQuery = <Row>(sql: string, values?: readonly string[]) => Promise<Row[]>;

/** What a server can be asked about itself and its tables. */
export interface Catalog {
  server(query: CatalogQuery): Promise<ServerFacts>;
  /** Empty where there is no such table. */
  columns(query: CatalogQuery, table: string, schema?: string): Promise<StoredColumn[]>;
  /** Those that serve any row of the table, its primary key among them. */
  indexes(query: CatalogQuery, table: string, schema?: string): Promise<StoredIndex[]>;
  /** The type under a domain. Null for a type that is none, and undefined where there is no such type. */
  typeUnder?(query: CatalogQuery, name: string): Promise<string | null | undefined>;
  /** Whether a table that differs from its mapping may be the cause of the error. */
  driftSign(error: Error): DriftSign | undefined;
}

/**
 * The `statement` did not fit its tables; the database refused a `value`, which may as well be the client's fault;
 * or a column's text was not the `json` that its mapped type gives.
 */
export type DriftSign = 'statement' | 'value' | 'json';

export interface ServerFacts {
  readonly product: string;
  readonly version: string;
  /** The oldest version that is supported. */
  readonly oldest: string;
  /** The settings under which answers would be wrong, each with its way out. */
  readonly refusals: readonly string[];
  /** The session's zone, where it is not UTC and `timestamp` columns are read and written in it. */
  readonly localZone?: string;
}

export interface StoredColumn {
  readonly name: string;
  /** For a domain, the type under it. */
  readonly sqlType: string;
  /** It takes no value but the database's own. */
  readonly generated: boolean;
  /** An insert that leaves it out fails. */
  readonly required: boolean;
}

/** For a catalog that gives its flags as numbers or booleans, by driver. */
export function storedColumn(row: Record<'name' | 'type' | 'computed' | 'required', unknown>): StoredColumn {
  const [generated, required] = [Number(row.computed) === 1, Number(row.required) === 1];
  return { name: String(row.name), sqlType: String(row.type), generated, required: required && !generated };
}

export interface StoredIndex {
  /** In order. Null stands for an expression. */
  readonly columns: readonly (string | null)[];
  readonly unique: boolean;
}

/** From a row for each column of each index, in the columns' order. */
export function storedIndexes(rows: readonly Record<'id' | 'name' | 'is_unique', unknown>[]): StoredIndex[] {
  return Array.from(Map.groupBy(rows, ({ id }) => String(id)).values(), (parts) => ({
    columns: parts.map(({ name }) => (name === null ? null : String(name))),
    unique: Number(parts[0]?.is_unique) === 1,
  }));
}
