import type { Call, Expression, Path } from './expression.js';

/** A bare `deep(...)` stays a call, since only the checker knows whether the app has a function of that name. */
export function isDeepCall(node: Expression): node is Call {
  return node.kind === 'call' && node.name.text.toLowerCase() === 'deep';
}

/** The path that `deep(path, most)` stands for. Undefined where its arguments are not those. */
export function deepPath({ args: [path, most, extra], span }: Call): Path | undefined {
  const last = path?.kind === 'path' ? path.steps.at(-1) : undefined;
  if (path?.kind !== 'path' || !last || extra) return undefined;
  return { ...path, steps: path.steps.with(-1, { ...last, deep: { most } }), span };
}
