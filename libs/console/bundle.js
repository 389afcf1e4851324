// Bundles the browser's side of the console into the two files that src/page.ts puts into the page.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';

const root = join(import.meta.dirname, '../..');
const outdir = join(root, 'dist/console/web');

const { metafile } = await build({
  absWorkingDir: root,
  entryPoints: [
    { in: 'libs/console/web/main.ts', out: 'main' },
    { in: 'libs/console/web/styles/index.css', out: 'main' },
  ],
  outdir,
  tsconfig: 'libs/console/web/tsconfig.json',
  bundle: true,
  minify: true,
  format: 'esm',
  target: 'es2022',
  legalComments: 'none',
  metafile: true,
  logLevel: 'warning',
});

// The package ships these libraries' code, so it must ship their licences.
const packages = Object.keys(metafile.inputs).flatMap(
  (path) => path.match(/^.*node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? [],
);
writeFileSync(join(outdir, 'LICENSES.txt'), [...new Set(packages)].sort().map(licenceOf).join('\n\n'));

function licenceOf(folder) {
  const files = readdirSync(join(root, folder)).filter((name) => /^licen[cs]e/i.test(name));
  const texts = files.map((name) => readFileSync(join(root, folder, name), 'utf8'));
  return [`== ${folder.split('node_modules/').at(-1)}`, ...texts].join('\n\n');
}
