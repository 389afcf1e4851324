import { didYouMean, limitExceeded, type Limits, print, type syntax } from '#language';
import { unknownName } from './catalog.js';
import { invalidQuery, shorten } from './errors.js';

/** A text's fragments by name. One is handed out only if it expands to something finite. */
export class Fragments {
  private readonly byName = new Map<string, syntax.Fragment>();
  private readonly finite = new Set<syntax.Fragment>();

  constructor(
    definitions: readonly syntax.Fragment[],
    private readonly limits: Limits,
  ) {
    for (const definition of definitions) {
      const { text, span } = definition.name;
      const earlier = this.byName.get(text);
      // Texts that are put together from constants repeat a fragment that two of their parts use.
      if (earlier && printed(earlier) === printed(definition)) continue;
      if (earlier) {
        throw invalidQuery(`The fragment "${shorten(text)}" is defined twice.`, span, 'Rename or remove one of them.');
      }
      this.byName.set(text, definition);
    }
  }

  get(name: syntax.Name, trail: readonly syntax.Fragment[] = []): syntax.Fragment {
    const fragment = this.byName.get(name.text);
    if (!fragment) throw this.unknown(name);
    if (this.finite.has(fragment)) return fragment;
    if (trail.includes(fragment)) {
      const hint = 'Write out as many levels as you need, or list them all: below: deep(children) { parent, @depth }.';
      throw invalidQuery(`The fragment "${shorten(name.text)}" includes itself.`, name.span, hint);
    }
    if (trail.length >= this.limits.nesting) throw limitExceeded('nesting', this.limits, name.span);
    const longer = [...trail, fragment];
    for (const spread of spreadsIn(fragment.selection)) this.get(spread, longer);
    this.finite.add(fragment);
    return fragment;
  }

  private unknown(name: syntax.Name): Error {
    const text = shorten(name.text);
    const hint = didYouMean(name.text, this.byName.keys()) ?? `Define it in this text: fragment ${text} on Entity { }.`;
    return unknownName(`There is no fragment "${text}".`, name, hint);
  }
}

function printed(fragment: syntax.Fragment): string {
  return print({ statements: [], fragments: [fragment] });
}

function spreadsIn(selection: syntax.Selection): syntax.Name[] {
  return selection.items.flatMap((item) => {
    if (item.kind === 'spread') return [item.name];
    return 'selection' in item ? spreadsIn(item.selection) : [];
  });
}
