import { relative } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from '@jest/globals';
import { build } from 'esbuild';

const ENTRY = 'libs/client/src/index.ts';

const { outputFiles, metafile } = await build({
  entryPoints: [ENTRY],
  platform: 'browser',
  format: 'esm',
  bundle: true,
  splitting: true,
  outdir: 'out',
  metafile: true,
  write: false,
});

/** A chunk, and those that a browser loads with it. */
function withImports(chunk: string): string[] {
  const imports = metafile.outputs[chunk]!.imports.filter(({ kind }) => kind === 'import-statement');
  return [chunk, ...imports.flatMap(({ path }) => withImports(path))];
}

const loadedFirst = withImports('out/index.js');

describe('fatcoach/client', () => {
  it('bundles for a browser from its own files, in under 6 kB gzipped', () => {
    const files = outputFiles.filter(({ path }) => loadedFirst.includes(relative('.', path)));
    expect(Object.keys(metafile.inputs).filter((file) => !file.startsWith('libs/client/'))).toEqual([]);
    expect(files).toHaveLength(loadedFirst.length);
    expect(gzipSync(files.map((file) => file.text).join('')).length).toBeLessThan(6000);
  });

  it('leaves the code of live queries to a chunk that is loaded on first use', () => {
    const isLive = (file: string) => file.includes('/live/');
    const sources = loadedFirst.flatMap((chunk) => Object.keys(metafile.outputs[chunk]!.inputs));
    expect(sources.filter(isLive)).toEqual(['libs/client/src/live/start.ts']);
    expect(Object.keys(metafile.inputs)).toContain('libs/client/src/live/queries.ts');
  });
});
