import type { syntax } from '#language';
import { ExactNumber } from '../values/exact-number.js';

/** The value of an expression that is made of literals only; undefined for any other. */
export function literalValue(node: syntax.Expression): unknown {
  switch (node.kind) {
    case 'null':
      return null;
    case 'boolean':
    case 'string':
      return node.value;
    case 'number':
      return new ExactNumber(node.text);
    case 'temporal':
      return node.text;
    case 'list': {
      const items = node.items.map(literalValue);
      return items.includes(undefined) ? undefined : items;
    }
    case 'map': {
      const entries = node.entries.map(({ key, value }) => [key.text, literalValue(value)] as const);
      return entries.some(([, value]) => value === undefined) ? undefined : Object.fromEntries(entries);
    }
    default:
      return undefined;
  }
}
