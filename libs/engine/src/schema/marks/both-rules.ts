import { conjunction, type EntityRules, type Rule } from '../../request/rules.js';

const ACTIONS = ['read', 'create', 'update', 'delete'] as const;

/** The rules of a class together with those of a base that is not an entity itself: both must hold. */
export function bothRules(base: EntityRules, own: EntityRules): EntityRules {
  const entries = ACTIONS.map((action) => {
    const [a, b] = [base, own].map((rules) => rules[action] ?? (action === 'read' ? undefined : rules.write));
    return [action, both(a, b)] as const;
  });
  return Object.fromEntries(entries.filter(([, rule]) => rule !== undefined));
}

export function both(a: Rule | undefined, b: Rule | undefined): Rule | undefined {
  if (a === undefined || b === undefined) return a ?? b;
  if (a === false || b === false) return false;
  if (a === true || b === true) return a === true ? b : a;
  // The line breaks end any trailing comment.
  if (typeof a === 'string' && typeof b === 'string') return `(${a}\n) and (${b}\n)`;
  return conjunction(a, b);
}
