import type { SourceFile } from './source.js';
import { keyOf, type Node, nodesIn } from './syntax-tree.js';

/** An expression, with the scope in which its names are looked up. */
export interface Expression {
  readonly node: Node;
  readonly scope: Scope;
}

/** `name` is `*` for the whole module. */
export interface Import {
  readonly kind: 'import';
  readonly importer: SourceFile;
  readonly specifier: string;
  readonly name: string;
}

/** What a name stands for. The value of a parameter is `unknown`, but it hides an outer name all the same. */
export type Binding = (Expression & { readonly kind: 'const' | 'let' }) | Import | { readonly kind: 'unknown' };

const BLOCKS = /^(?:BlockStatement|StaticBlock|TSModuleBlock|CatchClause|SwitchStatement|For\w*Statement)$/;

export class Scope {
  readonly bindings = new Map<string, Binding>();

  constructor(
    readonly file: SourceFile,
    private readonly outer?: Scope,
  ) {}

  find(name: string): Binding | undefined {
    return this.bindings.get(name) ?? this.outer?.find(name);
  }

  /** Records what this node declares, and gives the scope of its children. */
  enter(node: Node): Scope {
    if (node.type === 'VariableDeclaration') this.declareVariables(node);
    if (node.type === 'ImportDeclaration') this.declareImports(node);
    if (node.type === 'TSEnumDeclaration') this.declare(node.id, { kind: 'const', node, scope: this });
    if (!node.params && !BLOCKS.test(node.type)) return this;
    const inner = new Scope(this.file, this);
    for (const parameter of nodesIn(node.params, node.param)) inner.declare(parameter);
    return inner;
  }

  private declareVariables({ kind, declarations }: Node): void {
    for (const { id, init } of nodesIn(declarations)) {
      const [node] = nodesIn(init);
      this.declare(id, node && { kind: kind === 'const' ? 'const' : 'let', node, scope: this });
    }
  }

  private declareImports({ source, specifiers }: Node): void {
    for (const { type, local, imported } of nodesIn(specifiers)) {
      const name = keyOf(imported) ?? (type === 'ImportDefaultSpecifier' ? 'default' : '*');
      this.declare(local, { kind: 'import', importer: this.file, specifier: keyOf(source) ?? '', name });
    }
  }

  private declare(pattern: unknown, binding: Binding = { kind: 'unknown' }): void {
    for (const { name, properties, elements, value, left, argument, parameter } of nodesIn(pattern)) {
      if (name !== undefined) this.bindings.set(name, binding);
      else for (const part of nodesIn(properties, elements, value, left, argument, parameter)) this.declare(part);
    }
  }
}
