import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { until } from '../../support/activity.js';
import type { TestDatabase } from '../../support/index.js';
import { freePort } from '../../support/postgres-server.js';
import { databaseAt } from '../../support/postgres-cluster.js';

/** PgBouncer refuses to run as root. */
const ACCOUNT = process.getuid?.() === 0 ? { uid: 65534, gid: 65534 } : {};

/** Debian installs it outside an ordinary user's path. */
const env = { PATH: [process.env.PATH, '/usr/sbin'].join(delimiter) };

/** The database as seen through PgBouncer in transaction mode. `drop` stops the pooler. */
export async function startPooler(database: TestDatabase): Promise<TestDatabase> {
  const target = new URL(database.url);
  const port = await freePort();
  const home = mkdtempSync(join(tmpdir(), 'fatcoach-pgbouncer-'));
  chmodSync(home, 0o755);
  const file = join(home, 'pgbouncer.ini');
  const settings = [
    '[databases]',
    `* = host=${target.hostname} port=${target.port} user=${target.username}`,
    '[pgbouncer]',
    'listen_addr = 127.0.0.1',
    `listen_port = ${port}`,
    'unix_socket_dir =',
    'auth_type = any',
    'pool_mode = transaction',
    'default_pool_size = 2',
    'server_round_robin = 1',
    ...(carriesPreparedStatements() ? ['max_prepared_statements = 0'] : []),
  ];
  writeFileSync(file, `${settings.join('\n')}\n`, { mode: 0o644 });

  const pooler = spawn('pgbouncer', [file], { ...ACCOUNT, env, stdio: 'ignore' });
  await once(pooler, 'spawn');
  const pooled = databaseAt(Object.assign(target, { port }).href);
  await until(() => pooled.sql('select').then(Boolean, () => false));
  return {
    ...pooled,
    async drop() {
      pooler.kill('SIGQUIT');
      await once(pooler, 'exit');
      rmSync(home, { recursive: true });
    },
  };
}

/** From 1.21 on it can, and the tests are about a pooler that does not. */
function carriesPreparedStatements(): boolean {
  const [, major, minor] = /(\d+)\.(\d+)/.exec(execFileSync('pgbouncer', ['--version'], { env, encoding: 'utf8' }))!;
  return Number(major) > 1 || Number(minor) >= 21;
}
