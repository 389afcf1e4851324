import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, it, jest } from '@jest/globals';
import { expectAnswersOf, GUIDE } from '../docs/guide.js';
import { buildConsumer, run, withRunningConsumer } from './consumer.js';

jest.setTimeout(900_000);

const scratch = mkdtempSync(join(tmpdir(), 'fatcoach-package-'));
const sources = { 'the tarball': '', 'a git URL': `git+${pathToFileURL('.').href}` };

beforeAll(async () => {
  await run('.', 'npm', 'pack', '--pack-destination', scratch);
  sources['the tarball'] = join(scratch, readdirSync(scratch)[0]!);
});
afterAll(() => rmSync(scratch, { recursive: true }));

it('packs the build and no tests', async () => {
  const files = (await run('.', 'tar', '-tzf', sources['the tarball'])).trim().split('\n');
  const outsideDist = files.filter((file) => !file.startsWith('package/dist/'));
  expect(outsideDist.sort()).toEqual(['package/LICENSE', 'package/README.md', 'package/package.json']);
  expect(files.filter((file) => /\.(spec|fixture)\./.test(file))).toEqual([]);
});

it('satisfies publint', async () => {
  expect(await run('.', 'publint', '--strict', sources['the tarball'])).toContain('All good');
});

it('has types that resolve', async () => {
  // Like Nest 12 and MikroORM 7, the package is ES modules only, which CommonJS apps load with require().
  const report = await run('.', 'attw', sources['the tarball'], '--profile', 'esm-only', '--no-definitely-typed');
  expect(report).toContain('fatcoach/client');
});

it.each([
  ['the tarball', 'module', '12', '7.2.1'],
  ['the tarball', 'commonjs', '11', '7.2.5'],
  ['a git URL', 'commonjs', '12', '7.2.5'],
] as const)('installs from %s into an app of type %s on Nest %s and MikroORM %s', async (from, type, nest, orm) => {
  const folder = join(scratch, `${type}-${nest}`);
  await buildConsumer({ folder, source: sources[from], type, nest, orm });

  await withRunningConsumer(folder, async (url) => {
    await expectAnswersOf(GUIDE, url);
    expect(await (await fetch(`${url}/fc/console`)).text()).toContain('<script type="module"');
  });
  expect(await run(folder, 'npm', 'exec', '--no', '--', 'fatcoach', '--help')).toContain('generate');
});

it('needs none of the optional peers until an option asks for one', async () => {
  const folder = join(scratch, 'no-peers');
  await buildConsumer({ folder, source: sources['the tarball'], type: 'module', nest: '12', orm: '7.2.1' });
  const peers = ['graphql', '@modelcontextprotocol/sdk'];
  expect(peers.filter((name) => existsSync(join(folder, 'node_modules', name)))).toEqual([]);

  // `skipLibCheck` would hide an import that our declarations cannot resolve. Other packages' faults are not ours.
  const report = await run(folder, 'npm', 'exec', '--no', '--', 'tsc', '--noEmit', '--skipLibCheck', 'false').catch(
    (error: { stdout: string }) => error.stdout,
  );
  expect(report.split('\n').filter((line) => /^(src|node_modules\/fatcoach)\//.test(line))).toEqual([]);

  const module = join(folder, 'dist/app.module.js');
  const compiled = readFileSync(module, 'utf8');
  const turnOn = (option: string) =>
    writeFileSync(module, compiled.replace('FcModule.forRoot({', `$& ${option}: true,`));
  turnOn('openapi');
  await withRunningConsumer(folder, async (url) => {
    expect(await (await fetch(`${url}/fc/openapi.json`)).json()).toMatchObject({ openapi: '3.1.0' });
  });
  turnOn('mcp');
  await expect(withRunningConsumer(folder, async () => undefined)).rejects.toThrow(
    'The option "mcp" needs the package @modelcontextprotocol/sdk.',
  );
});
