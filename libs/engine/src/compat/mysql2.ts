/** The little that is used of mysql2, which is not a dependency. Tests pin what it does not document. */

export interface MySqlPool {
  readonly config: { readonly connectionLimit: number };
  readonly _allConnections: { toArray(): MySqlClient[] };
}

export interface MySqlClient {
  readonly threadId: number;
  readonly config: object;
  readonly stream: { readonly destroyed: boolean; destroy(): void };
  /** What is running, if anything. */
  readonly _command?: { readonly sql?: string } | null;
  /** Prepares the statement on the server, and binds the values. */
  execute(statement: MySqlStatement, values: unknown[], done: (error: Error | null, rows?: unknown[][]) => void): void;
  unprepare(statement: MySqlStatement): void;
  query(statement: { sql: string; timeout: number }, done: (error: Error | null) => void): void;
  on(event: 'error', listener: () => void): void;
  destroy(): void;
}

export interface MySqlStatement {
  readonly sql: string;
  readonly rowsAsArray: true;
}

/** Another connection to the same server, outside the pool, which may be full. */
export function connectBeside(pooled: MySqlClient): MySqlClient {
  const Connection = Object.getPrototypeOf(pooled.constructor) as new (options: { config: object }) => MySqlClient;
  return new Connection({ config: Object.create(pooled.config) as object });
}
