import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';

const SETTINGS = {
  'bind-address': '127.0.0.1',
  'default-time-zone': '-03:30',
  'character-set-server': 'utf8mb4',
  'max-connections': 300,
  // MariaDB's default, which is below `limits.resultBytes`.
  'max-allowed-packet': '16M',
  'innodb-flush-log-at-trx-commit': 0,
  'innodb-file-per-table': 0,
  'innodb-doublewrite': 0,
};

const SERVERS = {
  mariadb: {
    install: ['mariadb-install-db', '--auth-root-authentication-method=normal', '--skip-test-db'],
    start: ['mariadbd', '--debug-no-sync'],
  },
  mysql: {
    // Debian's MariaDB answers to this name too, and refuses this flag.
    install: ['mysqld', '--initialize-insecure'],
    start: ['mysqld', '--mysqlx=off', '--skip-log-bin', '--innodb-flush-method=nosync'],
  },
} as const;

export type MySqlServer = keyof typeof SERVERS;

/** Debian keeps the server where only root's path looks. */
const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };

/** Starts the installed server on that loopback port, with data of its own. It ends with this process at the latest. */
export async function startMySql(name: MySqlServer, port: number): Promise<{ url: string; stop(): Promise<void> }> {
  const home = mkdtempSync(join(tmpdir(), `fatcoach-${name}-`));
  const [installer, ...installFlags] = SERVERS[name].install;
  const [program, ...flags] = SERVERS[name].start;
  const own = ['--no-defaults', `--datadir=${join(home, 'data')}`, `--user=${userInfo().username}`];
  await promisify(execFile)(installer, [...own, ...installFlags], { env });

  const settings = Object.entries({ ...SETTINGS, port, socket: join(home, 'socket') });
  const server = spawn(program, [...own, ...flags, ...settings.map(([key, value]) => `--${key}=${value}`)], { env });
  const exited = once(server, 'exit');
  const halt = (): void => {
    server.kill('SIGKILL');
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  };
  process.once('exit', halt);

  await new Promise<void>((resolve, reject) => {
    let log = '';
    server.stderr.on('data', (chunk) => {
      log = log.slice(-2000) + String(chunk);
      if (log.includes('ready for connections')) resolve();
    });
    void exited.then(() => reject(new Error(`${program} did not start:\n${log}`)), reject);
  });

  return {
    url: `mysql://root@127.0.0.1:${port}/mysql`,
    async stop() {
      process.off('exit', halt);
      halt();
      await exited;
    },
  };
}
