import { execFile } from 'node:child_process';
import { cpSync, globSync, mkdirSync, symlinkSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { build } from 'esbuild';
import { Project } from '../project.js';

export interface Outcome {
  readonly code: number;
  readonly stdout: string;
  readonly stderr: string;
}

/** A project that has today's sources as its `fatcoach`, and only the packages that it is given. */
export class Installed extends Project {
  async install(packages: readonly string[]): Promise<void> {
    const modules = join(this.folder, 'node_modules');
    const entryPoints = globSync('libs/*/src/**/*.ts').filter((path) => !/\.(spec|fixture)\./.test(path));
    await build({ entryPoints, outbase: 'libs', outdir: join(modules, 'fatcoach/dist'), target: 'node22' });
    cpSync('package.json', join(modules, 'fatcoach/package.json'));
    for (const name of packages) {
      mkdirSync(dirname(join(modules, name)), { recursive: true });
      symlinkSync(resolve('node_modules', name), join(modules, name));
    }
  }

  /** In a process of its own. */
  run(args: string, { folder = '.', env = {} } = {}): Promise<Outcome> {
    const command = [join(this.folder, 'node_modules/fatcoach/dist/cli/src/bin.js'), ...args.split(' ')];
    const options = {
      cwd: join(this.folder, folder),
      env: { ...process.env, NODE_COMPILE_CACHE: join(this.folder, 'cache'), ...env },
    };
    return new Promise((done) =>
      execFile(process.execPath, command, options, (error, stdout, stderr) =>
        done({ code: error ? Number(error.code ?? -1) : 0, stdout, stderr }),
      ),
    );
  }
}
