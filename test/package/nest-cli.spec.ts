import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { afterAll, beforeAll, expect, it, jest } from '@jest/globals';
import { createClient } from 'fatcoach/client';
import { run } from './consumer.js';

jest.setTimeout(900_000);

interface Project {
  readonly root: string;
  readonly entryFile: string;
}

const projects = JSON.parse(readFileSync('nest-cli.json', 'utf8')).projects as Record<string, Project>;
const clone = mkdtempSync(join(tmpdir(), 'fatcoach-clone-'));

beforeAll(async () => {
  await run('.', 'git', 'clone', '--quiet', '.', clone);
  await run(clone, 'npm', 'ci', '--prefer-offline', '--no-audit');
});
afterAll(() => rmSync(clone, { recursive: true }));

async function expectToBuild({ root, entryFile }: Project, ...args: string[]): Promise<void> {
  const output = join(clone, root, 'dist');
  rmSync(output, { recursive: true, force: true });
  await run(clone, 'npx', '--no', '--', 'nest', 'build', ...args);
  expect(existsSync(join(output, `${entryFile}.js`))).toBe(true);
}

it('nest build builds the demo in a fresh clone', () => expectToBuild(projects.demo!));

it.each(Object.entries(projects))('nest build %s builds that project', (name, project) => expectToBuild(project, name));

it.each([
  ['npx', '--no -- nest start'],
  ['npm', 'start'],
])('%s %s builds and serves the demo', async (command, args) => {
  rmSync(join(clone, 'apps/demo/dist'), { recursive: true, force: true });
  const env = { ...process.env, PORT: '0', DATABASE_URL: undefined, DEMO_DATA: undefined };
  // The app is a grandchild of the command, so it gets a process group that can be stopped as a whole.
  const demo = spawn(command, args.split(' '), {
    cwd: clone,
    env,
    detached: true,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const closed = once(demo, 'close');
  try {
    const url = await readUrl(demo.stdout);
    expect(await createClient({ url: `${url}/fc` }).query('Product limit 3 { name }')).toHaveLength(3);
    expect(await (await fetch(`${url}/fc/console`)).text()).toContain('<script type="module"');
  } finally {
    if (demo.stdout.readable) process.kill(-demo.pid!);
    demo.stdout.resume();
    await closed;
  }
});

async function readUrl(input: NodeJS.ReadableStream): Promise<string> {
  const lines: string[] = [];
  for await (const line of createInterface({ input })) {
    const url = /The demo is at (http:\S+)\./.exec(line)?.[1];
    if (url) return url;
    lines.push(line);
  }
  throw new Error(`The demo did not start:\n${lines.join('\n')}`);
}
