import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Failure } from '../terminal.js';

const SOURCE = /\.(?:[cm]?[jt]s|[jt]sx|vue|svelte|fc)$/i;
const NOT_SOURCE = /\.(?:d\.[cm]?ts|min\.js)$/;
const BUILT = new Set(['node_modules', 'dist', 'coverage']);

/** The sources under these paths, each once and in a fixed order. A file that is named is taken whatever it is. */
export function listFiles(paths: readonly string[]): string[] {
  const files = paths.flatMap((path) => {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats) throw new Failure(`There is no file or folder ${path}.`);
    return stats.isDirectory() ? filesIn(path) : [path];
  });
  return [...new Set(files)].sort();
}

function filesIn(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const { name } = entry;
    if (name.startsWith('.')) return [];
    if (entry.isDirectory()) return BUILT.has(name) ? [] : filesIn(join(folder, name));
    return SOURCE.test(name) && !NOT_SOURCE.test(name) ? [join(folder, name)] : [];
  });
}
