import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, chownSync, cpSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { PostgreSqlDriver } from '@mikro-orm/postgresql';
import pg from 'pg';
import { until } from './activity.js';
import type { TestDatabase } from './database.js';
import { freePort, startPostgres } from './postgres-server.js';

/** A PostgreSQL server of a test's own, which it may stop and copy. */
export interface Cluster {
  readonly primary: TestDatabase;
  /** Shuts the primary down, ending every connection, and starts it again after `whileDown`. */
  restart(whileDown: () => unknown): Promise<void>;
  /** A streaming replica of the primary. */
  startReplica(): Promise<TestDatabase>;
  stop(): Promise<void>;
}

export async function startCluster(): Promise<Cluster> {
  const first = await startPostgres();
  const primary = databaseAt(first.url);
  const [setting] = await primary.sql<{ data_directory: string }>('show data_directory');
  const data = setting!.data_directory;
  const launched: ChildProcess[] = [];

  /** Runs the command line that the first server recorded, with later flags overriding its own. */
  async function launch(directory: string, url: string, ...flags: string[]): Promise<TestDatabase> {
    const [command, ...recorded] = readFileSync(join(data, 'postmaster.opts'), 'utf8')
      .trim()
      .slice(0, -1)
      .split(/"? "/);
    const { uid, gid } = statSync(data);
    const options = { uid, gid, cwd: directory, stdio: 'ignore' } as const;
    launched.push(spawn(command!, [...recorded, '-D', directory, ...flags], options));
    const database = databaseAt(url);
    await until(() => database.sql('select').then(Boolean, () => false));
    return database;
  }

  async function restart(whileDown: () => unknown): Promise<void> {
    const pidFile = join(data, 'postmaster.pid');
    process.kill(parseInt(readFileSync(pidFile, 'utf8')), 'SIGINT');
    await until(() => !existsSync(pidFile));
    await whileDown();
    await launch(data, first.url);
  }

  return {
    primary,
    restart,
    async startReplica() {
      const copy = join(dirname(data), 'replica');
      await restart(() => copyAsStandby(data, copy));
      const url = Object.assign(new URL(first.url), { port: await freePort() });
      return launch(copy, url.href, `--port=${url.port}`, `--primary_conninfo=${first.url}`);
    },
    async stop() {
      const running = launched.filter((server) => server.exitCode === null && server.kill('SIGQUIT'));
      await Promise.all(running.map((server) => once(server, 'exit')));
      await first.stop();
    },
  };
}

function copyAsStandby(data: string, copy: string): void {
  cpSync(data, copy, { recursive: true });
  writeFileSync(join(copy, 'standby.signal'), '');
  const { uid, gid } = statSync(data);
  for (const path of ['', ...readdirSync(copy, { recursive: true, encoding: 'utf8' })]) {
    chownSync(join(copy, path), uid, gid);
  }
  chmodSync(copy, 0o700);
}

/** Connects anew for each statement, so that it outlasts restarts. The server goes with its owner, not with `drop`. */
export function databaseAt(url: string): TestDatabase {
  return {
    url,
    ormOptions: { driver: PostgreSqlDriver, clientUrl: url },
    async sql<Row>(text: string, values: readonly unknown[] = []) {
      const client = new pg.Client(url).on('error', () => undefined);
      await client.connect();
      try {
        return [await client.query(text, [...values])].flat().at(-1)?.rows as Row[];
      } finally {
        await client.end();
      }
    },
    drop: () => Promise.resolve(),
  };
}
