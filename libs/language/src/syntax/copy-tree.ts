import { FcError } from '../error.js';
import { limitExceeded, type Limits } from '../limits.js';
import type { Expression } from './expression.js';
import type { Item } from './selection.js';
import type { Script } from './statement.js';

/** Whether a node's children lie one level deeper, as they would behind a bracket or an operator in text. */
const NESTS: Readonly<Record<Expression['kind'] | Item['kind'], boolean>> = {
  null: false,
  boolean: false,
  number: false,
  string: false,
  temporal: false,
  parameter: false,
  context: false,
  path: false,
  star: false,
  exclusion: false,
  value: false,
  spread: false,
  list: true,
  map: true,
  call: true,
  logical: true,
  not: true,
  negate: true,
  arithmetic: true,
  comparison: true,
  in: true,
  between: true,
  like: true,
  operations: true,
  nested: true,
  inline: true,
};

/** The keys whose strings come from the script's author. */
const TEXT_KEYS = new Set(['text', 'value', 'name']);

/**
 * Copies a tree that was built in code, under the limits that the parser holds a text to. In the copy no node is
 * shared, so later stages may key their caches by a node. `size` is about the length of the shortest text for it.
 */
export function copyTree({ statements, fragments }: Script, limits: Limits): Script & { readonly size: number } {
  if (statements.length === 0) throw new FcError('SYNTAX_ERROR', 'A script needs a statement.');
  if (statements.length > limits.statements) throw limitExceeded('statements', limits);

  let size = 0;
  function copy(node: unknown, key: string, depth: number): unknown {
    if (typeof node === 'string' && TEXT_KEYS.has(key)) size += node.length;
    if (size > limits.codeLength) throw limitExceeded('codeLength', limits);
    if (typeof node !== 'object' || node === null || key === 'span') return node;
    if (Array.isArray(node)) {
      size += Math.max(node.length - 1, 0);
      return node.map((item) => copy(item, key, depth));
    }
    const inner = 'kind' in node && NESTS[node.kind as keyof typeof NESTS] ? depth + 1 : depth;
    if (inner > limits.nesting) throw limitExceeded('nesting', limits);
    size += inner - depth;
    return Object.fromEntries(Object.entries(node).map(([name, child]) => [name, copy(child, name, inner)]));
  }
  return { ...(copy({ statements, fragments }, '', 0) as Script), size };
}
