import { BoundRule, type Context, type EntityRules, type Rule } from '../../request/rules.js';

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
  return async (context: Context) => {
    const first = await outcome(a, context);
    const second = first && (await outcome(b, context));
    if (first instanceof BoundRule && second instanceof BoundRule) return conjunction(first, second);
    return second === true ? first : second;
  };
}

async function outcome(rule: Exclude<Rule, boolean>, context: Context): Promise<boolean | BoundRule> {
  const result = typeof rule === 'string' ? new BoundRule([rule], []) : await rule(context);
  return result instanceof BoundRule ? result : result === true;
}

function conjunction(a: BoundRule, b: BoundRule): BoundRule {
  const strings = [...a.strings.slice(0, -1), `${a.strings.at(-1)}\n) and (${b.strings[0]}`, ...b.strings.slice(1)];
  const enclosed = strings.map((text, i) => `${i === 0 ? '(' : ''}${text}${i === strings.length - 1 ? '\n)' : ''}`);
  return new BoundRule(enclosed, [...a.values, ...b.values]);
}
