import { parse, type ParserPlugin } from '@babel/parser';
import type { SourceFile } from './source.js';

/** As much of a syntax node as is read here. */
interface Node {
  readonly type: string;
  readonly start: number;
  readonly end: number;
  readonly name?: string;
  readonly [child: string]: unknown;
}

/** A string or a template without substitutions. `start` and `end` lie inside its quotes. */
export interface Literal {
  readonly file: SourceFile;
  readonly value: string;
  readonly start: number;
  readonly end: number;
}

/** `receiver.method(text)`, where the text is a literal or a name. */
export interface MethodCall {
  readonly receiver?: string;
  readonly method: string;
  readonly text: Literal | string;
}

export interface Scanned {
  readonly calls: MethodCall[];
  readonly constants: [name: string, value: Literal][];
  /** Local names, with the names that they are imported under. */
  readonly imports: Map<string, string>;
  /** What `createClient()` is assigned to. */
  readonly clients: string[];
}

const WRAPPERS = new Set(['TSAsExpression', 'TSSatisfiesExpression', 'TSNonNullExpression']);

/** Throws Babel's error, with its `pos`, where the file does not parse. */
export function scan(file: SourceFile): Scanned {
  const scanned: Scanned = { calls: [], constants: [], imports: new Map(), clients: [] };
  const makesClients = file.text.includes('fatcoach/client');
  for (const node of descendants(parseFile(file))) {
    const call = methodCall(node, file);
    if (call) scanned.calls.push(call);
    if (node.type === 'ImportSpecifier') scanned.imports.set(nameOf(node.local) ?? '', nameOf(node.imported) ?? '');
    const name = nameOf(node.id ?? node.key ?? node.left);
    const value = unwrap(node.init ?? node.value ?? node.right);
    if (name === undefined || !value) continue;
    const literal = node.type === 'VariableDeclarator' && literalOf(value, file);
    if (literal) scanned.constants.push([name, literal]);
    if (makesClients && nameOf(value.callee) === 'createClient') scanned.clients.push(name);
  }
  return scanned;
}

function parseFile({ path, text }: SourceFile): Node {
  const isComponent = /\.(?:vue|svelte)$/i.test(path);
  const plugins: ParserPlugin[] = ['typescript', 'decorators', 'decoratorAutoAccessors'];
  if (!isComponent && !/\.[cm]?ts$/i.test(path)) plugins.push('jsx');
  const options = { sourceType: 'module', errorRecovery: true, attachComment: false, plugins } as const;
  return parse(isComponent ? scriptsOnly(text) : text, options).program as unknown as Node;
}

/** Blanks out a component's markup, so that every offset stays. */
function scriptsOnly(text: string): string {
  let scripts = '';
  for (const match of text.matchAll(/^<script\b(?:[^>"]|"[^"]*")*>(.*?)<\/script>/dgims)) {
    scripts = `${scripts}\n`.padEnd(match.indices?.[1]?.[0] ?? 0) + match[1];
  }
  return scripts;
}

function* descendants(root: Node): Generator<Node> {
  const pending = [root];
  for (let node = pending.pop(); node; node = pending.pop()) {
    yield node;
    for (const child of Object.values(node).flat().reverse()) if (isNode(child)) pending.push(child);
  }
}

function methodCall(node: Node, file: SourceFile): MethodCall | undefined {
  const callee = node.type.endsWith('CallExpression') ? unwrap(node.callee) : undefined;
  const method = nameOf(callee);
  const argument = callee && unwrap((node.arguments as unknown[])[0]);
  if (method === undefined || !argument) return undefined;
  const text = literalOf(argument, file) ?? argument.name;
  return text === undefined ? undefined : { receiver: nameOf(callee.object), method, text };
}

function literalOf(node: Node, file: SourceFile): Literal | undefined {
  const parts = node.type === 'TemplateLiteral' ? (node.quasis as { value: { cooked?: string } }[]) : [];
  const value = node.type === 'StringLiteral' ? node.value : parts.length === 1 ? parts[0]?.value.cooked : undefined;
  return typeof value === 'string' ? { file, value, start: node.start + 1, end: node.end - 1 } : undefined;
}

/** `client`, for `client`, `this.client` and `this.#client` alike. */
function nameOf(value: unknown): string | undefined {
  const node = unwrap(value);
  if (!node || node.computed) return undefined;
  return node.type === 'Identifier' ? node.name : nameOf(node.type === 'PrivateName' ? node.id : node.property);
}

function unwrap(value: unknown): Node | undefined {
  if (!isNode(value)) return undefined;
  return WRAPPERS.has(value.type) ? unwrap(value.expression) : value;
}

function isNode(value: unknown): value is Node {
  return typeof (value as Partial<Node> | null | undefined)?.type === 'string';
}
