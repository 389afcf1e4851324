import { isScanned, type Modules } from './modules.js';
import type { Binding, Expression, Import } from './scope.js';
import type { SourceFile, Text } from './source.js';
import { keyOf, type Node, nodesIn, unwrap } from './syntax-tree.js';
import { join, literalText } from './text.js';

/** A number counts, since a template may hold one. An object, an enum and a module have members. */
type Value =
  | { readonly kind: 'string' | 'number'; readonly text: Text; readonly mayChange?: true }
  | { readonly kind: 'members'; readonly get: (key: string) => Value[] };

/** The file that `generate` writes, which is known by the constants that it is going to export. */
export interface GeneratedModule {
  readonly file: SourceFile;
  readonly constants: ReadonlyMap<string, Text>;
}

/**
 * Works out the strings that are known without running the program, as TypeScript does for their types. An expression
 * has no value where it is not constant, and several where an import can mean several files.
 */
export class Constants {
  /** What is being worked out, since declarations and modules may refer to each other in a circle. */
  private readonly pending = new Set<unknown>();

  constructor(
    private readonly modules: Modules,
    private readonly generated: GeneratedModule,
  ) {}

  /** A variable that may change is taken at its first value, but only as a whole text. */
  textsOf(expression: Expression): Text[] {
    return this.evaluate(expression).flatMap((value) => (value.kind === 'string' ? [value.text] : []));
  }

  private evaluate({ node: wrapped, scope }: Expression): Value[] {
    const node = unwrap(wrapped) as Node;
    const valuesOf = (child: unknown): Value[] => nodesIn(child).flatMap((node) => this.evaluate({ node, scope }));
    switch (node.type) {
      case 'StringLiteral': {
        const inQuotes = { start: node.start + 1, end: node.end - 1 };
        return [{ kind: 'string', text: literalText(node.value as string, scope.file, inQuotes) }];
      }
      case 'NumericLiteral':
        return [{ kind: 'number', text: literalText(String(node.value), scope.file, node) }];
      case 'TemplateLiteral':
        return concatenate(
          nodesIn(node.quasis, node.expressions)
            .sort((a, b) => a.start - b.start)
            .map(valuesOf),
        );
      case 'TemplateElement':
        return [{ kind: 'string', text: literalText((node.value as { cooked: string }).cooked, scope.file, node) }];
      case 'BinaryExpression':
        return node.operator === '+' ? concatenate([valuesOf(node.left), valuesOf(node.right)]) : [];
      case 'Identifier':
        return this.valuesOfBinding(scope.find(node.name as string));
      case 'ObjectExpression':
      case 'TSEnumDeclaration':
        return [{ kind: 'members', get: (key) => this.unlessPending(memberOf(node, key), valuesOf) }];
      case 'MemberExpression': {
        const key = keyOf(node.property, node.computed);
        if (key === undefined) return [];
        return valuesOf(node.object).flatMap((value) => (value.kind === 'members' ? value.get(key) : []));
      }
      default:
        return [];
    }
  }

  private valuesOfBinding(binding: Binding | undefined): Value[] {
    if (!binding || binding.kind === 'unknown') return [];
    if (binding.kind === 'import') return this.unlessPending(binding, () => this.imported(binding));
    const values = this.unlessPending(binding, () => this.evaluate(binding));
    if (binding.kind === 'const') return values;
    return values.flatMap((value) => (value.kind === 'members' ? [] : [{ ...value, mayChange: true }]));
  }

  /** Where the specifier leads to no source, as a workspace's package does not, any file may export the name. */
  private imported(from: Import): Value[] {
    const { specifier, importer, name } = from;
    if (name === '*') return [{ kind: 'members', get: (key) => this.imported({ ...from, name: key }) }];
    const resolved = this.modules.resolve(specifier, importer);
    if (resolved.length > 0 || name === 'default') return this.exported(resolved, name);
    const mayExport = (file: SourceFile): boolean => file === this.generated.file || file.text.includes(name);
    return this.exported(this.modules.files.filter(mayExport), name);
  }

  private exported(files: readonly SourceFile[], name: string): Value[] {
    // A set's loop also visits what is added during it, and each file once.
    const reached = new Set(files);
    const values: Value[] = [];
    for (const file of reached) {
      const text = file === this.generated.file ? this.generated.constants.get(name) : undefined;
      if (text) values.push({ kind: 'string', text });
      const module = this.modules.scan(file);
      if (!isScanned(module)) continue;
      values.push(...this.valuesOfBinding(module.exports.get(name)));
      if (module.exports.has(name)) continue;
      for (const next of module.reexports.flatMap((each) => this.modules.resolve(each, file))) reached.add(next);
    }
    return distinct(values);
  }

  private unlessPending<T>(subject: T, evaluate: (subject: T) => Value[]): Value[] {
    if (this.pending.has(subject)) return [];
    this.pending.add(subject);
    const values = evaluate(subject);
    this.pending.delete(subject);
    return values;
  }
}

/** Nothing unless each part has exactly one value: a guess would report errors in a text that nobody sends. */
function concatenate(parts: readonly Value[][]): Value[] {
  const values = parts.flatMap(([value, other]) =>
    !value || other || value.kind === 'members' || value.mayChange ? [] : [value],
  );
  const [first, ...others] = values.map(({ text }) => text);
  if (!first || values.length < parts.length || values.every(({ kind }) => kind === 'number')) return [];
  return [{ kind: 'string', text: join([first, ...others]) }];
}

/** The last entry of that key, unless a spread after it may replace it. */
function memberOf({ properties, members }: Node, key: string): unknown {
  const entry = nodesIn(properties, members).findLast(
    (each) => each.type === 'SpreadElement' || keyOf(each.key ?? each.id, each.computed) === key,
  );
  return entry?.value ?? entry?.initializer;
}

function distinct(values: readonly Value[]): Value[] {
  return [...new Map(values.map((value) => [value.kind === 'members' ? value : value.text.code, value])).values()];
}
