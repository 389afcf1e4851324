import { parse, type ParserPlugin } from '@babel/parser';
import type { SourceFile } from './source.js';

/** As much of a node of Babel's tree as is read here. */
export interface Node {
  readonly type: string;
  readonly start: number;
  readonly end: number;
  readonly name?: string;
  readonly [child: string]: unknown;
}

const WRAPPERS = new Set(['TSAsExpression', 'TSSatisfiesExpression', 'TSNonNullExpression', 'TSTypeAssertion']);

/** Throws Babel's error, with its `pos`, where the file does not parse. */
export function parseFile({ path, text }: SourceFile): Node {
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

/** The nodes among these values, and in those of them that are lists. */
export function nodesIn(...values: readonly unknown[]): Node[] {
  return values.flat().filter(isNode);
}

/** `client`, for `client`, `this.client` and `this.#client` alike. */
export function nameOf(value: unknown): string | undefined {
  const node = unwrap(value);
  if (!node || node.computed) return undefined;
  return node.type === 'Identifier' ? node.name : nameOf(node.type === 'PrivateName' ? node.id : node.property);
}

/** The key of a property, of a member or of an import, unless it is only known at run time. */
export function keyOf(key: unknown, computed?: unknown): string | undefined {
  const node = unwrap(key);
  if (node?.type === 'StringLiteral') return node.value as string;
  return computed ? undefined : node?.name;
}

/** An expression without the types that are asserted of it. */
export function unwrap(value: unknown): Node | undefined {
  if (!isNode(value)) return undefined;
  return WRAPPERS.has(value.type) ? unwrap(value.expression) : value;
}

function isNode(value: unknown): value is Node {
  return typeof (value as Partial<Node> | null | undefined)?.type === 'string';
}
