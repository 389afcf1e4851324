import { dirname, join, sep } from 'node:path';
import { reasonOf } from '../terminal.js';
import { scan, type Scanned } from './scan.js';
import type { Problem, SourceFile } from './source.js';

/** What an import may leave out of a path, or spell as `.js` for a `.ts` file. */
const OPTIONAL_END = /(?:\/index)?(?:\.[cm]?[jt]sx?)?$/i;

/** The source files, each parsed when it is first needed. */
export class Modules {
  private readonly scans = new Map<SourceFile, Scanned | Problem>();
  private readonly byStem: Map<string, SourceFile[]>;

  constructor(readonly files: readonly SourceFile[]) {
    this.byStem = Map.groupBy(files, ({ path }) => stemOf(path));
  }

  /** A `Problem` where the file does not parse. */
  scan(file: SourceFile): Scanned | Problem {
    const scanned = this.scans.get(file) ?? tryScan(file);
    this.scans.set(file, scanned);
    return scanned;
  }

  /** The files that an import may mean. An alias, such as `@/texts`, is matched by the rest of its path. */
  resolve(specifier: string, importer: SourceFile): SourceFile[] {
    if (specifier.startsWith('.')) return this.byStem.get(stemOf(join(dirname(importer.path), specifier))) ?? [];
    const end = stemOf(specifier.replace(/^[@~#$][^/]*\//, ''));
    return [...this.byStem].flatMap(([stem, files]) => (stem.endsWith(end) ? files : []));
  }
}

export function isScanned(outcome: Scanned | Problem): outcome is Scanned {
  return 'scope' in outcome;
}

function stemOf(path: string): string {
  return `/${path.replaceAll(sep, '/')}`.replace(/\/\.?$/, '').replace(OPTIONAL_END, '');
}

function tryScan(file: SourceFile): Scanned | Problem {
  try {
    return scan(file);
  } catch (error) {
    const start = (error as { pos?: number }).pos ?? 0;
    const message = `This file does not parse: ${reasonOf(error).replace(/\s*\(\d+:\d+\)$/, '')}`;
    return { file, span: { start, end: start + 1 }, code: 'SYNTAX_ERROR', message };
  }
}
