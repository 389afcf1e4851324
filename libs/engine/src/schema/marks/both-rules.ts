import { conjunction, type EntityAction, type EntityRules, type MemberRules, type Rule } from '../../request/rules.js';

const ACTIONS = ['read', 'create', 'update', 'delete', 'change'] as const;

/** The rules of a class together with those of a base that is not an entity itself: both must hold. */
export function bothRules(base: EntityRules, own: EntityRules): EntityRules {
  const entries = ACTIONS.map((action) => {
    const [a, b] = [base, own].map((rules) => ruleFor(rules, action));
    return [action, both(a, b)] as const;
  });
  return Object.fromEntries(entries.filter(([, rule]) => rule !== undefined));
}

/** The rule that is named for the action, or else the one that stands for it. */
export function ruleFor(rules: EntityRules, action: EntityAction): Rule | undefined {
  return rules[action] ?? (action === 'read' || action === 'change' ? undefined : rules.write);
}

export function bothMemberRules(a: MemberRules, b: MemberRules): MemberRules {
  const named = (['create', 'update'] as const).filter((action) => (a[action] ?? b[action]) !== undefined);
  const entries = named.map((action) => [action, both(ruleFor(a, action), ruleFor(b, action))]);
  return { ...a, ...b, read: both(a.read, b.read), write: both(a.write, b.write), ...Object.fromEntries(entries) };
}

export function both(a: Rule | undefined, b: Rule | undefined): Rule | undefined {
  if (a === undefined || b === undefined) return a ?? b;
  if (a === false || b === false) return false;
  if (a === true || b === true) return a === true ? b : a;
  // The line breaks end any trailing comment.
  if (typeof a === 'string' && typeof b === 'string') return `(${a}\n) and (${b}\n)`;
  return conjunction(a, b);
}
