import { LRUCache } from 'lru-cache';
import { tokenize } from '#language';
import { BoundRule } from '../request/rules.js';

/** The text of a `rule` template, with `$0`, `$1` and so on for what it interpolates. */
export function textOf({ strings }: Pick<BoundRule, 'strings'>): string {
  return strings.reduce((text, part, index) => `${text} $${index - 1} ${part}`);
}

const quoting = new LRUCache<string, boolean>({ max: 1_000 });

/** Inside quotes, a value's place would be compared as text, and `!=` would then hold for every row. */
export function quotesValue(rule: BoundRule): boolean {
  const { template } = rule;
  if (template) return [template, ...template.values].some((each) => each instanceof BoundRule && quotesValue(each));
  const text = textOf(rule);
  let found = quoting.get(text);
  if (found === undefined) {
    const places = rule.strings
      .slice(1)
      .map((_, index) => textOf({ strings: rule.strings.slice(0, index + 1) }).length);
    const quoted = tokenize(text).filter(({ kind }) => kind === 'string' || kind === 'quoted');
    found = places.some((place) => quoted.some(({ start, end }) => start < place && place < end));
    quoting.set(text, found);
  }
  return found;
}
