import { isDeepStrictEqual } from 'node:util';
import { partsOf, type Rule } from '../request/rules.js';
import { sourceOf } from './source.js';

/** Who may do a thing: everyone, nobody, or those who meet each requirement. */
export type Allowed = boolean | readonly Requirement[];

export type Requirement =
  | ({ readonly condition: string } & Origin)
  | ({ readonly function: string; readonly name?: string } & Origin)
  /** One of several cases, by its description. */
  | { readonly anyOf: Readonly<Record<string, Allowed>> };

export interface Origin {
  /** The entity or property whose rule it is. */
  readonly from?: string;
  /** The option `access` gives it. */
  readonly default?: true;
}

/** What JavaScript calls a function that has no name but its key's. */
const KEY_NAMES = ['', 'read', 'write', 'create', 'update', 'delete', 'change', 'access'];

/** `key` is the option that holds the rule. */
export function allowedBy(rule: Rule | ((context: never) => unknown), origin: Origin = {}, key?: string): Allowed {
  if (typeof rule === 'boolean') return rule;
  if (typeof rule === 'string') return [{ condition: rule.trim(), ...origin }];
  const parts = partsOf(rule as never);
  if (parts) return allOf(...parts.map((part) => allowedBy(part, origin)));
  const isNamed = !KEY_NAMES.includes(rule.name) && rule.name !== key;
  return [{ function: sourceOf(rule), ...(isNamed && { name: rule.name }), ...origin }];
}

export function allOf(...parts: readonly Allowed[]): Allowed {
  if (parts.includes(false)) return false;
  const all = parts.flatMap((part) => (typeof part === 'boolean' ? [] : part));
  const distinct = all.filter((each, index) => all.findIndex((other) => isDeepStrictEqual(each, other)) === index);
  return distinct.length === 0 || distinct;
}

/** The cases are named only where they differ. */
export function anyOf(cases: readonly (readonly [description: string, Allowed])[]): Allowed {
  const [[, first] = ['', false]] = cases;
  if (cases.every(([, allowed]) => isDeepStrictEqual(allowed, first))) return first;
  const open = cases.filter(([, allowed]) => allowed !== false).sort(([a], [b]) => (a < b ? -1 : 1));
  return [{ anyOf: Object.fromEntries(open) }];
}

/** Whether the requirements alone show that whoever meets `narrow` meets `wide`. */
export function implies(narrow: Allowed, wide: Allowed): boolean {
  return isDeepStrictEqual(allOf(narrow, wide), narrow);
}
