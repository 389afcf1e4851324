import { createRequire, type LoadFnOutput, registerHooks } from 'node:module';
import { dirname, resolve, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type TypeScript from 'typescript';
import { Failure } from '../../terminal.js';

type Compiler = typeof TypeScript;

const ADVICE = 'Build the app, and name the compiled JavaScript instead.';

export function isTypeScript(path: string): boolean {
  return /(?<!\.d)\.[cm]?tsx?$/.test(path) && !path.includes(`${sep}node_modules${sep}`);
}

/**
 * Lets Node load the app's sources, compiled in memory by the app's own TypeScript. Node's own support has no
 * decorators, and their metadata needs the whole program: file by file, an imported type or enum comes out otherwise.
 */
export class SourceLoader {
  private readonly ts: Compiler;
  private readonly options: TypeScript.CompilerOptions;
  private readonly host: TypeScript.CompilerHost;
  private program: TypeScript.Program;

  constructor(entry: string) {
    this.ts = compilerFor(entry);
    const { options, fileNames } = this.configFor(entry);
    this.options = { ...options, ...IN_MEMORY };
    // The comments in packages' declarations take long to parse, and no output depends on them.
    this.host = { ...this.ts.createCompilerHost(this.options), jsDocParsingMode: this.ts.JSDocParsingMode?.ParseNone };
    this.program = this.ts.createProgram(
      [entry, ...fileNames.filter((name) => !isTest(name))],
      this.options,
      this.host,
    );
  }

  /** For the rest of the process, since the ORM imports entities by their paths later. */
  register(): void {
    // Makes the ORM look for `entitiesTs`.
    process.env.MIKRO_ORM_CLI_ALWAYS_ALLOW_TS ??= '1';
    registerHooks({
      resolve: (specifier, context, next) => {
        const source = this.sourceFor(specifier, context.parentURL);
        return source ? { url: pathToFileURL(source).href, shortCircuit: true } : next(specifier, context);
      },
      load: (url, context, next) => {
        const path = sourcePath(url);
        const isRequired = [...context.conditions].includes('require');
        if (!path) return isRequired ? next(url, context) : preloaded(url, next(url, context));
        if (!this.isCommonJs(path)) return { format: 'module', source: this.compile(path), shortCircuit: true };
        return isRequired
          ? { format: 'commonjs', source: this.compile(path), shortCircuit: true }
          : { format: 'module', source: this.requiring(path), shortCircuit: true };
      },
    });
  }

  private isCommonJs(path: string): boolean {
    const { CommonJS, Node16, NodeNext } = this.ts.ModuleKind;
    const { module = CommonJS } = this.options;
    if (/\.[cm]ts$/.test(path)) return path.endsWith('.cts');
    return module >= Node16 && module <= NodeNext
      ? this.file(path).impliedNodeFormat === CommonJS
      : module === CommonJS;
  }

  /** As the compiler finds it: through `paths`, without an extension, or under the name of its output. */
  private sourceFor(specifier: string, parentUrl = ''): string | undefined {
    const parent = sourcePath(parentUrl);
    if (!parent) return undefined;
    const { resolvedModule } = this.ts.resolveModuleName(specifier, parent, this.options, this.ts.sys);
    const path = resolvedModule && resolve(resolvedModule.resolvedFileName);
    return path && isTypeScript(path) ? path : undefined;
  }

  private compile(path: string): string {
    const file = this.file(path);
    const [fault] = this.program.getSyntacticDiagnostics(file);
    if (fault) throw new Failure(this.describe(fault));
    let output = '';
    this.program.emit(file, (_, text) => (output = text));
    return output;
  }

  /** An ES module that stands for a CommonJS one. Imported as it is, that would get a `require` that fails on ES modules. */
  private requiring(path: string): string {
    const file = this.file(path);
    const checker = this.program.getTypeChecker();
    const module = checker.getSymbolAtLocation(file);
    const names = module ? checker.getExportsOfModule(module).map(({ name }) => JSON.stringify(name)) : [];
    return [
      `import { createRequire } from 'node:module';`,
      `const loaded = createRequire(import.meta.url)(${JSON.stringify(path)});`,
      ...names.map((name, index) => `const _${index} = loaded[${name}]; export { _${index} as ${name} };`),
    ].join('\n');
  }

  private file(path: string): TypeScript.SourceFile {
    if (!this.program.getSourceFile(path))
      this.program = this.ts.createProgram([...this.program.getRootFileNames(), path], this.options, this.host);
    return this.program.getSourceFile(path) as TypeScript.SourceFile;
  }

  private configFor(entry: string): TypeScript.ParsedCommandLine {
    const { ts } = this;
    const path = ts.findConfigFile(dirname(entry), ts.sys.fileExists);
    if (!path) throw new Failure(`There is no tsconfig.json for ${entry}. ${ADVICE}`);
    return ts.getParsedCommandLineOfConfigFile(path, undefined, {
      ...ts.sys,
      onUnRecoverableConfigFileDiagnostic: (fault) => {
        throw new Failure(this.describe(fault));
      },
    }) as TypeScript.ParsedCommandLine;
  }

  private describe({ file, start = 0, messageText }: TypeScript.Diagnostic): string {
    const place = file ? `${file.fileName}:${file.getLineAndCharacterOfPosition(start).line + 1}: ` : '';
    return place + this.ts.flattenDiagnosticMessageText(messageText, '\n');
  }
}

/** One JavaScript text for each file, whatever the app's build writes, and whatever its type errors. */
const IN_MEMORY: TypeScript.CompilerOptions = {
  noCheck: true,
  noEmit: false,
  noEmitOnError: false,
  emitDeclarationOnly: false,
  declaration: false,
  declarationMap: false,
  composite: false,
  incremental: false,
  sourceMap: false,
  inlineSourceMap: false,
};

/** Under a hook, Node 22.17 gives an imported CommonJS package a `require` that fails on cycles, unless it has run. */
function preloaded(url: string, loaded: LoadFnOutput): LoadFnOutput {
  if (loaded.format !== 'commonjs' || !url.includes('/node_modules/')) return loaded;
  try {
    createRequire(url)(fileURLToPath(url));
  } catch {
    // The import runs it again, and reports any fault that is the package's own.
  }
  return loaded;
}

function isTest(path: string): boolean {
  return /[.-](spec|test)\.\w+$/.test(path);
}

function sourcePath(url: string): string | undefined {
  const path = url.startsWith('file:') ? fileURLToPath(url) : '';
  return isTypeScript(path) ? path : undefined;
}

function compilerFor(entry: string): Compiler {
  let ts: Partial<Compiler>;
  try {
    ts = createRequire(entry)('typescript') as Partial<Compiler>;
  } catch {
    throw new Failure(`${entry} needs the package "typescript", which the app does not have. ${ADVICE}`);
  }
  if (!ts.createProgram) throw new Failure(`TypeScript ${ts.version} cannot compile in memory. ${ADVICE}`);
  return ts as Compiler;
}
