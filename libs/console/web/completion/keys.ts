import type { Token } from '#language';

const OPENERS = ['{', '(', '['];
const CLOSERS = ['}', ')', ']'];

/** The keys that are written as `key: value` in the selection which these tokens, the rest of its clauses, lead up to. */
export function selectionKeys(tokens: readonly Token[]): string[] {
  const symbols = tokens.map(({ kind, value }) => (kind === 'symbol' ? value : ''));
  const start = symbols.findIndex((symbol) => symbol === '{' || symbol === '}');
  const keys: string[] = [];
  let depth = 0;
  for (let index = start; symbols[start] === '{' && index < tokens.length; index++) {
    const symbol = symbols[index] ?? '';
    if (OPENERS.includes(symbol)) depth++;
    if (CLOSERS.includes(symbol) && --depth === 0) break;
    if (symbol === ':' && depth === 1) keys.push(tokens[index - 1]?.text ?? '');
  }
  return keys;
}
