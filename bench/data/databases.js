import { readFileSync } from 'node:fs';
import pg from 'pg';

const TABLES = ['category', 'product', 'customer', 'sale', 'line'];
const ANALYZE = 'vacuum analyze';
const NEVER_ANALYZE = TABLES.map((table) => `alter table ${table} set (autovacuum_enabled = off)`).join(';');

export const DATA_SETS = {
  '1x': { scale: 1, finish: ANALYZE },
  '10x': { scale: 10, finish: ANALYZE },
  written: { scale: 1, finish: ANALYZE },
  stale: { scale: 10, finish: NEVER_ANALYZE },
  live: { files: ['shop.sql', 'live.sql'], scale: 1, finish: ANALYZE },
  reports: { files: ['reports.sql'], scale: 1, finish: ANALYZE },
};

export async function withClient(url, work) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return await work(client);
  } finally {
    await client.end();
  }
}

/** Makes each data set a database of its own, when it is first asked for. */
export class Databases {
  #made = new Map();

  constructor(serverUrl) {
    this.serverUrl = serverUrl;
  }

  async describeServer() {
    const sql = `select current_setting('server_version') as version, pg_jit_available() as jit`;
    return (await this.#administer(sql)).rows[0];
  }

  async urlOf(dataSet) {
    const name = `fatcoach_bench_${process.pid}_${dataSet}`;
    if (this.#made.has(name)) return this.#made.get(name);

    await this.#administer(`create database ${name}`);
    const url = Object.assign(new URL(this.serverUrl), { pathname: name }).href;
    this.#made.set(name, url);
    const { files = ['shop.sql'], scale, finish } = DATA_SETS[dataSet];
    const sql = files.map((file) => readFileSync(new URL(file, import.meta.url), 'utf8')).join('\n');
    await withClient(url, async (client) => {
      await client.query(`set bench.scale = ${scale}; ${sql}`);
      await client.query(finish);
    });
    return url;
  }

  async drop() {
    for (const name of this.#made.keys()) await this.#administer(`drop database ${name} with (force)`);
  }

  #administer(sql) {
    return withClient(this.serverUrl, (client) => client.query(sql));
  }
}
