// Bundles the browser's side of the console into the two files that src/page.ts puts into the page.
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

await build({
  absWorkingDir: fileURLToPath(new URL('.', import.meta.url)),
  entryPoints: { main: 'web/main.ts' },
  outdir: '../../dist/console/web',
  tsconfig: 'web/tsconfig.json',
  bundle: true,
  minify: true,
  format: 'esm',
  target: 'es2022',
  logLevel: 'warning',
});
