import { gzipSync } from 'node:zlib';
import { describe, expect, it } from '@jest/globals';
import { build } from 'esbuild';

describe('fatcoach/client', () => {
  it('bundles for a browser from its own files, in under 6 kB gzipped', async () => {
    const { outputFiles, metafile } = await build({
      entryPoints: ['libs/client/src/index.ts'],
      platform: 'browser',
      format: 'esm',
      bundle: true,
      metafile: true,
      write: false,
    });
    expect(Object.keys(metafile.inputs).filter((file) => !file.startsWith('libs/client/'))).toEqual([]);
    expect(gzipSync(outputFiles.map((file) => file.text).join('')).length).toBeLessThan(6000);
  });
});
