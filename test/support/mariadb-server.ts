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
  'innodb-flush-log-at-trx-commit': 0,
  'innodb-file-per-table': 0,
  'innodb-doublewrite': 0,
  'debug-no-sync': 1,
};

/** Debian keeps the server where only root's path looks. */
const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };

/** Starts the installed MariaDB on that loopback port, with data of its own. It ends with this process at the latest. */
export async function startMariaDb(port: number): Promise<{ url: string; stop(): Promise<void> }> {
  const home = mkdtempSync(join(tmpdir(), 'fatcoach-mariadb-'));
  const own = ['--no-defaults', `--datadir=${join(home, 'data')}`, `--user=${userInfo().username}`];
  const accounts = ['--auth-root-authentication-method=normal', '--skip-test-db'];
  await promisify(execFile)('mariadb-install-db', [...own, ...accounts], { env });

  const settings = Object.entries({ ...SETTINGS, port, socket: join(home, 'socket') });
  const server = spawn('mariadbd', [...own, ...settings.map(([name, value]) => `--${name}=${value}`)], { env });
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
    void exited.then(() => reject(new Error(`MariaDB did not start:\n${log}`)), reject);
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
