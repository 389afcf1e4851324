import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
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
