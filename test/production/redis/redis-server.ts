import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { tmpdir } from 'node:os';

/** A Redis that keeps nothing, on a loopback port. Gives the way to stop it. */
export async function startRedis(port: number): Promise<() => Promise<void>> {
  const flags = ['--port', String(port), '--bind', '127.0.0.1', '--save', '', '--dir', tmpdir()];
  const server = spawn('redis-server', flags, { stdio: ['ignore', 'pipe', 'inherit'] });
  const exited = once(server, 'exit');
  const ready = new Promise((resolve) =>
    server.stdout.on('data', (text) => /Ready to accept/.test(text) && resolve(true)),
  );
  if ((await Promise.race([ready, exited])) !== true) throw new Error('redis-server ended at once.');
  return async () => {
    server.kill('SIGKILL');
    await exited;
  };
}
