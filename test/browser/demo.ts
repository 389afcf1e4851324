import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export interface Demo {
  readonly url: string;
  /** On the same port and data, with a new secret for its tokens. */
  restart(): Promise<void>;
  stop(): Promise<void>;
}

/** The built demo in a process of its own, on a free port, with fresh data. */
export async function startDemo(): Promise<Demo> {
  const data = await mkdtemp(join(tmpdir(), 'fatcoach-demo-'));
  let running = await startProcess(data, '0');
  const { url } = running;
  return {
    url,
    async restart() {
      await running.stop();
      running = await startProcess(data, new URL(url).port);
    },
    async stop() {
      await running.stop();
      await rm(data, { recursive: true });
    },
  };
}

async function startProcess(data: string, port: string): Promise<Omit<Demo, 'restart'>> {
  const env = { ...process.env, PORT: port, DEMO_DATA: data, DATABASE_URL: '', JWT_SECRET: undefined };
  const child = spawn(process.execPath, ['apps/demo/dist/main.js'], { env, stdio: ['ignore', 'pipe', 'inherit'] });
  const exited = once(child, 'exit');
  const url = await new Promise<string>((resolve, reject) => {
    let output = '';
    child.stdout.on('data', (chunk: Buffer) => {
      output += chunk.toString();
      const address = /http:\/\/127\.0\.0\.1:\d+/.exec(output);
      if (address) resolve(address[0]);
    });
    exited.then(() => reject(new Error(`The demo ended before it listened:\n${output}`)), reject);
  });
  return {
    url,
    async stop() {
      child.kill();
      await exited;
    },
  };
}
