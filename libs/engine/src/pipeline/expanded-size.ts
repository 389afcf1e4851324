import type { syntax } from '#language';

/** A deeper chain of fragments counts as being as large as a statement can be. */
const MAX_SPREAD_DEPTH = 32;
const LARGEST = 65_536;

/** About the nodes that a script with fragments has once they are written out, which is known before it is checked. */
export function expandedSize({ statements, fragments }: syntax.Script): number {
  const byName = new Map(fragments.map((fragment) => [fragment.name.text, fragment]));
  const sizes = new Map<string, number>();

  function ofFragment(name: string, depth: number): number {
    if (depth > MAX_SPREAD_DEPTH) return LARGEST;
    // A fragment that includes itself is refused later.
    if (!sizes.has(name)) sizes.set(name, 0).set(name, sizeOf(byName.get(name), depth));
    return sizes.get(name) as number;
  }

  function sizeOf(tree: unknown, depth: number): number {
    let size = 0;
    for (const pending = [tree]; pending.length > 0;) {
      const node = pending.pop();
      if (typeof node !== 'object' || node === null) continue;
      if ('kind' in node) size += node.kind === 'spread' ? ofFragment((node as syntax.Spread).name.text, depth + 1) : 1;
      for (const inner of Object.values(node)) pending.push(inner);
    }
    return Math.min(size, LARGEST);
  }

  return fragments.length === 0 ? 0 : sizeOf(statements, 0);
}
