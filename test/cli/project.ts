import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { main } from '../../libs/cli/src/main.js';

const TSCONFIG = {
  compilerOptions: {
    strict: true,
    noEmit: true,
    noUnusedLocals: true,
    module: 'preserve',
    target: 'es2022',
    types: [],
    paths: { 'fatcoach/client': [resolve('libs/client/src/index.ts')], same: [resolve('test/client/types/same.ts')] },
  },
  include: ['src'],
};

/** A front end's folder, in which the command runs. */
export class Project {
  readonly folder = mkdtempSync(join(tmpdir(), 'fatcoach-cli-'));
  /** What the latest run has printed so far. */
  output = '';

  write(files: Record<string, string | Uint8Array>): void {
    for (const [path, content] of Object.entries(files)) {
      mkdirSync(dirname(join(this.folder, path)), { recursive: true });
      writeFileSync(join(this.folder, path), content);
    }
  }

  read(path: string): string {
    return readFileSync(join(this.folder, path), 'utf8');
  }

  async fatcoach(args: readonly string[], signal?: AbortSignal): Promise<{ code: number; output: string }> {
    this.output = '';
    const print = (text: string): void => void (this.output += `${text}\n`);
    const code = await main(args, { cwd: this.folder, print, warn: print, signal });
    return { code, output: this.output };
  }

  /** The compiler's complaints. */
  compile(): string {
    this.write({ 'tsconfig.json': JSON.stringify(TSCONFIG) });
    const command = ['node_modules/typescript/bin/tsc', '-p', this.folder];
    const { stdout, stderr } = spawnSync(process.execPath, command, { encoding: 'utf8' });
    return stdout + stderr;
  }

  remove(): void {
    rmSync(this.folder, { recursive: true });
  }
}

export const CLIENT = `import { createClient } from 'fatcoach/client';\nexport const api = createClient({ url: '/fc' });\n`;
