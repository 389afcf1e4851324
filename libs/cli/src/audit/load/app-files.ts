import { statSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Failure } from '../../terminal.js';
import { describeError } from './describe-error.js';
import { isTypeScript, SourceLoader } from './typescript.js';

type Exports = Readonly<Record<string, unknown>>;

/** Loads the app's files, TypeScript or JavaScript, CommonJS or ES modules. */
export class AppFiles {
  private loadsSources = false;

  constructor(private readonly cwd: string) {}

  has(path: string): boolean {
    return statSync(resolve(this.cwd, path), { throwIfNoEntry: false })?.isFile() ?? false;
  }

  /** `reference` is `file` or `file#export`. Without a name, it is the first of the usual ones, or the only export. */
  async exported(reference: string, usualNames: readonly string[]): Promise<unknown> {
    const [, path = reference, given] = /^(.+)#([\w$]+)$/.exec(reference) ?? [];
    const exports = await this.load(path);
    const names = Object.keys(exports).filter((name) => exports[name] !== undefined);
    const name = given ?? usualNames.find((each) => names.includes(each)) ?? (names.length === 1 ? names[0] : '');
    if (name && names.includes(name)) return exports[name];
    if (names.length === 0) throw new Failure(`${path} exports nothing.`);
    throw new Failure(`${path} exports ${names.join(', ')}. Name one of them, as in ${path}#${names[0]}.`);
  }

  private async load(given: string): Promise<Exports> {
    if (!this.has(given)) throw new Failure(`There is no file ${given}.`);
    if (/^main\.\w+$/.test(basename(given)))
      throw new Failure(`Loading ${given} would start the app. Name the file of its root module.`);
    const path = resolve(this.cwd, given);
    if (isTypeScript(path) && !this.loadsSources) new SourceLoader(path).register();
    this.loadsSources ||= isTypeScript(path);
    try {
      const loaded = (await import(pathToFileURL(path).href)) as Exports;
      return isCompiledModule(loaded.default) ? loaded.default : withoutInterop(loaded);
    } catch (error) {
      throw new Failure(`Cannot load ${given}: ${describeError(error)}`);
    }
  }
}

function isCompiledModule(exports: unknown): exports is Exports {
  return Reflect.get(Object(exports), '__esModule') === true;
}

/** Node gives a CommonJS file's exports a second time under this name. */
function withoutInterop({ 'module.exports': _, ...exports }: Exports): Exports {
  return exports;
}
