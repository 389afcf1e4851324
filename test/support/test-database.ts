import type { Options } from '@mikro-orm/postgresql';

export type SqlRow = Record<string, unknown>;

/** An empty database of a test's own. */
export interface TestDatabase {
  readonly url: string;
  /** What MikroORM needs to reach it. */
  readonly ormOptions: Partial<Options>;
  /** Runs SQL on a connection that the app does not use. Values are `$1`, and names are quoted as `"name"`. */
  sql<Row = SqlRow>(text: string, values?: readonly unknown[]): Promise<Row[]>;
  drop(): Promise<void>;
}

/** The address of the server that all workers share. See global-setup.js. */
export async function sharedServerUrl(server: 'postgresql' | 'mariadb' | 'mysql'): Promise<string> {
  const response = await fetch(`${process.env.FC_TEST_BROKER}/${server}`);
  if (!response.ok) throw new Error(await response.text());
  return response.text();
}
