import { once, type Facts } from '../request/facts.js';
import type { Probe } from '../request/question.js';
import { BoundRule, type Rule, type RuleFunction } from './rule.js';

/** A rule as it stands for one caller: settled, or a condition that each row must meet. */
export type Ruling = boolean | { readonly text: string; readonly from?: RuleFunction };

export function outcomeOf(facts: Facts, rule: RuleFunction): boolean | BoundRule | Promise<boolean | BoundRule> {
  return once(facts.outcomes, rule, () => {
    const result: unknown = rule(facts.caller.context);
    return isThenable(result) ? Promise.resolve(result).then(understood) : understood(result);
  });
}

export function rulingOf(probe: Probe, rule: Rule): Ruling {
  if (typeof rule === 'boolean') return rule;
  if (typeof rule === 'string') return { text: rule };
  const outcome = probe.ask<boolean | BoundRule>({
    id: rule,
    find: (facts) => outcomeOf(facts, rule),
    key: (answer) => (typeof answer === 'boolean' ? String(answer) : `:${textOf(answer)}`),
    guess: true,
  });
  return typeof outcome === 'boolean' ? outcome : { text: textOf(outcome), from: rule };
}

/** Anything but `true` or a bound condition refuses, so a string built from values is never run. */
function understood(result: unknown): boolean | BoundRule {
  return result instanceof BoundRule ? result : result === true;
}

function textOf({ strings }: BoundRule): string {
  return strings.reduce((text, part, index) => `${text} $${index - 1} ${part}`);
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | null | undefined)?.then === 'function';
}
