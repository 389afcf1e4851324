import type { Duplex } from 'node:stream';
import type { AbstractSqlConnection } from '@mikro-orm/sql';
import { executeOn, type KyselyConnection } from './kysely.js';
import { hasMethods, PG, verify } from './libraries.js';

/** The parts of pg that are used here, which is more than its typings show. */

export interface PgPool {
  readonly options: { readonly max: number; readonly pipeline?: boolean; readonly stream?: unknown };
  readonly Client: (new (options?: object) => PgClient) & { readonly Query: { readonly prototype: object } };
  readonly _clients: readonly PgClient[];
  connect(done: (error: Error | undefined, client: PgClient) => void): void;
}

export interface PgClient {
  readonly connection: Wire;
  readonly host: string;
  readonly port: number;
  readonly ssl: unknown;
  readonly sslNegotiation?: 'postgres' | 'direct';
  readonly processID: number;
  readonly secretKey: number;
  readonly readyForQuery: boolean;
  query(submittable: object): unknown;
  release(): void;
  end(): Promise<void>;
}

/** A client outside the pool. */
export interface PgListener extends Pick<PgClient, 'connection' | 'end'> {
  connect(): Promise<unknown>;
  query(text: string, values?: readonly string[]): Promise<unknown>;
  on(event: 'error' | 'end', listener: () => void): unknown;
  on(event: 'notification', listener: (message: { readonly payload?: string }) => void): unknown;
}

/** It connects as the pool's clients do. */
export function pgListener({ Client, options }: PgPool, timeoutMs: number): PgListener {
  // The pool hides these from a spread. A stream that is given as an object cannot connect twice.
  const { password, stream } = options as { password?: unknown; stream?: unknown };
  const own = { password, stream: typeof stream === 'function' ? stream : undefined };
  const timeouts = { connectionTimeoutMillis: timeoutMs, query_timeout: timeoutMs };
  return new Client({ ...options, ...own, ...timeouts }) as unknown as PgListener;
}

/** Writes the messages of PostgreSQL's protocol. */
export interface Wire {
  readonly stream: Duplex & { readonly remoteAddress?: string; connect(port: number | string, host?: string): unknown };
  /** pg notes here each named statement that the server has accepted. */
  readonly parsedStatements: Record<string, string | undefined>;
  connect(port: number | string, host?: string): void;
  on(event: 'connect' | 'sslconnect' | 'error' | 'end', listener: () => void): void;
  requestSsl(): void;
  cancel(processID: number, secretKey: number): void;
  close(target: { type: 'S'; name: string }): void;
  parse(statement: { name?: string; text: string }): void;
  bind(portal: { statement?: string; values: readonly (string | Buffer | null)[] }): void;
  execute(): void;
  sync(): void;
}

/** What the server must be told before it can run a statement. */
export interface Preparation {
  /** Absent for the unnamed statement, which the next one replaces. */
  readonly name?: string;
  readonly parse: boolean;
  /** Names for the server to forget. */
  readonly close: readonly string[];
  /** A select of one row, which runs first in the same round trip and the same transaction. */
  readonly prelude?: string;
  /** Gets the first column of every row, in place of the answer. */
  readonly onRow?: (text: string | null) => void;
}

/**
 * A custom query for pg, which wants one value as text. Unlike pg's own it asks for no description of the columns,
 * builds no rows, and closes old statements in the same round trip.
 */
export class PgQuery {
  readonly name: string | undefined;
  /** The first column of the prelude's row. */
  private preludeAnswer: string | null | undefined;
  private readonly values: readonly (string | Buffer | null)[];
  private answer: string | Buffer | null | undefined;

  constructor(
    readonly text: string,
    values: readonly unknown[],
    private readonly preparation: Preparation,
    /** pg and its instrumentations wrap the function that they find under this name. */
    public callback: (error: Error | null, answer?: string | Buffer | null, preludeAnswer?: string | null) => void,
  ) {
    this.name = preparation.name;
    this.values = values.map(toParameter);
  }

  submit(wire: Wire): void {
    const { name, text, values, preparation } = this;
    wire.stream.cork();
    for (const old of preparation.close) wire.close({ type: 'S', name: old });
    if (preparation.prelude) {
      wire.parse({ text: preparation.prelude });
      wire.bind({ values: [] });
      wire.execute();
    }
    if (preparation.parse) wire.parse({ name, text });
    wire.bind({ statement: name, values });
    wire.execute();
    wire.sync();
    wire.stream.uncork();
  }

  handleDataRow({ fields }: { fields: readonly (string | null)[] }): void {
    if (this.preparation.prelude && this.preludeAnswer === undefined) this.preludeAnswer = fields[0];
    else if (this.preparation.onRow) this.preparation.onRow(fields[0] ?? null);
    else if (this.answer === undefined) this.answer = offHeap(fields[0]);
  }

  handleCommandComplete(): void {
    // The answer counts only once the server is ready again, since a commit may yet fail.
  }

  handleError(error: Error): void {
    this.callback(error);
  }

  handleReadyForQuery(): void {
    this.callback(null, this.answer ?? null, this.preludeAnswer);
  }
}

const LONG_TEXT = 2 ** 22;

/** The end of the answer may come much later than its row, and meanwhile each connection would keep one on the heap. */
function offHeap(text: string | null | undefined): string | Buffer | null | undefined {
  return text && text.length > LONG_TEXT ? Buffer.from(text) : text;
}

function toParameter(value: unknown): string | Buffer | null {
  if (typeof value === 'string' || Buffer.isBuffer(value)) return value;
  if (value === null || value === undefined) return null;
  if (typeof value === 'number' || typeof value === 'boolean' || typeof value === 'bigint') return String(value);
  throw new TypeError('A bound value must be a string, a number, a boolean, a buffer or null.');
}

/** In pipeline mode pg takes only its own class, since a cursor would keep a portal open. Ours end with a Sync. */
export function submittable(pool: PgPool, query: object): object {
  if (!pool.options.pipeline) return query;
  const members = [Object.getPrototypeOf(query) as object, query].map(Object.getOwnPropertyDescriptors);
  return Object.create(pool.Client.Query.prototype, { ...members[0], ...members[1] }) as object;
}

export function isPgPool(native: unknown): native is PgPool {
  return typeof native === 'object' && native !== null && '_clients' in native;
}

/** Kysely keeps its pg client private, but pg shows its wire to a custom query. This one sends only a Sync. */
export async function pgClientBehind(connection: KyselyConnection, pool: PgPool): Promise<PgClient> {
  const wire = await new Promise<Wire>((resolve, reject) => {
    let shown: Wire;
    const probe = {
      text: '',
      submit: (wire: Wire) => (shown = wire).sync(),
      callback: (error?: Error) => (error ? reject(error) : resolve(shown)),
      handleError(error: Error): void {
        this.callback(error);
      },
      handleReadyForQuery(): void {
        this.callback();
      },
    };
    executeOn(connection, submittable(pool, probe), []).catch(reject);
  });
  const client = pool._clients.find((candidate) => candidate.connection === wire);
  if (!client) throw new Error('The connection has left its pool.');
  return client;
}

/** Looks at a pool and a client that have not connected. Other PostgreSQL drivers are used through Kysely alone. */
export async function checkPg(connection: AbstractSqlConnection): Promise<void> {
  if (connection.constructor.name !== 'PostgreSqlConnection') return;
  const pool = await connection.getNativeClient();
  await verify(PG, 'the clients of a pool cannot be listed', () => isPgPool(pool) && Array.isArray(pool._clients));
  await verify(PG, 'a client does not show its protocol connection', () => {
    const client = new (pool as PgPool).Client();
    const wire = client.connection;
    return (
      hasMethods(wire, 'connect', 'requestSsl', 'cancel', 'close', 'parse', 'bind', 'execute', 'sync') &&
      typeof (pool as PgPool).Client.Query === 'function' &&
      typeof wire.parsedStatements === 'object' &&
      'processID' in client &&
      'secretKey' in client
    );
  });
}
