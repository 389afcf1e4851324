import { spawnSync } from 'node:child_process';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from '@jest/globals';
import { build } from 'esbuild';

describe('fatcoach/client', () => {
  it('bundles for a browser from its own files, in under 5 kB gzipped', async () => {
    const { outputFiles, metafile } = await build({
      entryPoints: ['libs/client/src/index.ts'],
      platform: 'browser',
      format: 'esm',
      bundle: true,
      metafile: true,
      write: false,
    });
    expect(Object.keys(metafile.inputs).filter((file) => !file.startsWith('libs/client/'))).toEqual([]);
    expect(gzipSync(outputFiles.map((file) => file.text).join('')).length).toBeLessThan(5000);
  });

  it.each([
    ['with generated types', 'tsconfig.json'],
    ['without them', 'tsconfig.untyped.json'],
  ])('passes the type tests %s', (_, config) => {
    const command = ['node_modules/typescript/bin/tsc', '-p', `test/client/types/${config}`];
    expect(spawnSync(process.execPath, command, { encoding: 'utf8' })).toMatchObject({ stdout: '', status: 0 });
  });
});
