import { printExpression, type syntax } from '#language';

/** Equal for syntax that differs only in its place in the text, the case of a function's name or a needless `asc`. */
export function meaningOf(nodes: unknown): string {
  return JSON.stringify(nodes, function (this: { kind?: string }, key: string, value: unknown) {
    if (key === 'span' || key === 'builtIn' || (key === 'direction' && value === 'asc')) return undefined;
    return key === 'name' && this.kind === 'call' ? (value as syntax.Name).text.toLowerCase() : value;
  });
}

/** What a group files a key under. A path stays text, so that the keys below a relation can be found. */
export function groupKeyName(node: syntax.Expression): string {
  return node.kind === 'path' ? printExpression(node) : meaningOf(node);
}
