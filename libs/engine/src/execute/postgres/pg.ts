import type { Duplex } from 'node:stream';

/** The parts of pg that are used here, which is more than its typings show. Tests pin them. */

export interface PgPool {
  readonly options: { readonly max: number };
  readonly _clients: readonly PgClient[];
  connect(done: (error: Error | undefined, client: PgClient) => void): void;
}

export interface PgClient {
  readonly connection: Wire;
  readonly host: string;
  readonly port: number;
  readonly processID: number;
  readonly secretKey: number;
  readonly readyForQuery: boolean;
  query(submittable: object): unknown;
  release(): void;
  end(): Promise<void>;
}

/** Writes the messages of PostgreSQL's protocol. */
export interface Wire {
  readonly stream: Duplex & { readonly remoteAddress?: string };
  /** pg notes here each named statement that the server has accepted. */
  readonly parsedStatements: Record<string, string | undefined>;
  close(target: { type: 'S'; name: string }): void;
  parse(statement: { name?: string; text: string }): void;
  bind(portal: { statement?: string; values: readonly (string | Buffer | null)[] }): void;
  execute(): void;
  sync(): void;
}
