import { type Binding, type Expression, Scope } from './scope.js';
import type { SourceFile } from './source.js';
import { keyOf, nameOf, type Node, nodesIn, parseFile, unwrap } from './syntax-tree.js';

/** `receiver.method(argument, ...)`, or a call of a plain function. */
export interface MethodCall {
  readonly receiver?: string;
  readonly method: string;
  readonly argument: Expression;
}

export interface Scanned {
  /** The names at the top of the file. */
  readonly scope: Scope;
  readonly calls: MethodCall[];
  /** What `createClient()` is assigned to. */
  readonly clients: string[];
  readonly exports: Map<string, Binding>;
  /** The specifier of each `export * from`. */
  readonly reexports: string[];
}

/** Throws Babel's error, with its `pos`, where the file does not parse. */
export function scan(file: SourceFile): Scanned {
  const program = parseFile(file);
  const scanned: Scanned = { scope: new Scope(file), calls: [], clients: [], exports: new Map(), reexports: [] };
  const makesClients = file.text.includes('fatcoach/client');
  for (const { node, scope } of descendants({ node: program, scope: scanned.scope })) {
    const call = methodCall(node, scope);
    if (call) scanned.calls.push(call);
    const client = makesClients ? clientName(node) : undefined;
    if (client !== undefined) scanned.clients.push(client);
  }
  for (const statement of nodesIn(program.body)) addExports(statement, scanned);
  return scanned;
}

function* descendants(root: Expression): Generator<Expression> {
  const pending = [root];
  for (let next = pending.pop(); next; next = pending.pop()) {
    yield next;
    const scope = next.scope.enter(next.node);
    for (const node of nodesIn(...Object.values(next.node)).reverse()) pending.push({ node, scope });
  }
}

function methodCall(node: Node, scope: Scope): MethodCall | undefined {
  const callee = node.type.endsWith('CallExpression') ? unwrap(node.callee) : undefined;
  const method = nameOf(callee);
  const first = callee && unwrap((node.arguments as unknown[])[0]);
  if (method === undefined || !first) return undefined;
  return { receiver: nameOf(callee.object), method, argument: { node: first, scope } };
}

function clientName(node: Node): string | undefined {
  const value = unwrap(node.init ?? node.value ?? node.right);
  return nameOf(value?.callee) === 'createClient' ? nameOf(node.id ?? node.key ?? node.left) : undefined;
}

function addExports(statement: Node, { scope, exports, reexports }: Scanned): void {
  const specifier = keyOf(statement.source);
  const [declaration] = nodesIn(statement.declaration);
  const add = (exported: string | undefined, name: string | undefined): void => {
    if (exported === undefined || name === undefined) return;
    const binding: Binding | undefined =
      specifier === undefined ? scope.find(name) : { kind: 'import', importer: scope.file, specifier, name };
    exports.set(exported, binding ?? { kind: 'unknown' });
  };

  if (statement.type === 'ExportAllDeclaration' && specifier !== undefined) {
    reexports.push(specifier);
  } else if (statement.type === 'ExportDefaultDeclaration' && declaration) {
    exports.set('default', { kind: 'const', node: declaration, scope });
  } else if (statement.type === 'ExportNamedDeclaration') {
    for (const { id } of nodesIn(declaration, declaration?.declarations)) add(keyOf(id), keyOf(id));
    for (const { exported, local } of nodesIn(statement.specifiers)) add(keyOf(exported), keyOf(local) ?? '*');
  }
}
