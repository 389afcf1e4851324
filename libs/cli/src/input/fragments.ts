import { DEFAULT_LIMITS, FcError, parseScript, print, type syntax } from '#language';
import type { Text } from './source.js';
import { join, slice } from './text.js';

export interface Fragment {
  readonly name: string;
  readonly text: Text;
  /** The same for two definitions that differ only in spacing and comments. */
  readonly printed: string;
  /** The names of the fragments that it spreads. */
  readonly uses: readonly string[];
}

/** A script must have a statement, so one is put before a text that may have none. */
const STATEMENT = 'query A {};';

/** The app's limits are applied later, to each text that the fragments become part of. */
const LIMITS = { ...DEFAULT_LIMITS, codeLength: Infinity, statements: Infinity };

/** The fragments of a text that holds nothing else. */
export function onlyFragments(text: Text): Fragment[] {
  if (!/fragment/i.test(text.code)) return [];
  const script = tryParse(text);
  if (script?.statements.length !== 1) return [];
  return script.fragments.map((fragment) => ({
    name: fragment.name.text,
    text: slice(text, { start: fragment.span.start - STATEMENT.length, end: fragment.span.end - STATEMENT.length }),
    printed: print({ statements: [], fragments: [fragment] }),
    uses: spreadsIn(fragment),
  }));
}

/** The fragments that a project defines apart from any statement, for all its texts to use. */
export class SharedFragments {
  private readonly byName: Map<string, Fragment[]>;

  constructor(fragments: readonly Fragment[]) {
    const distinct = new Map(fragments.toReversed().map((fragment) => [fragment.printed, fragment]));
    this.byName = Map.groupBy([...distinct.values()].reverse(), ({ name }) => name);
  }

  /** The script, followed by the shared fragments that it uses and does not define itself. */
  complete(text: Text): Text {
    const script = tryParse(text);
    if (!script) return text;
    const own = script.fragments.map(({ name }) => name.text);
    return join([text, ...this.neededFor(spreadsIn(script), own)], '\n');
  }

  /** A shared fragment, followed by those that it uses. */
  standalone({ name, text }: Fragment): Text {
    const [first = text, ...others] = this.neededFor([name], []);
    return join([first, ...others], '\n');
  }

  /** Where a name has several definitions it gives them all, so that the checker reports the clash. */
  private neededFor(uses: readonly string[], defined: readonly string[]): Text[] {
    const names = new Set(uses);
    const texts: Text[] = [];
    for (const name of names) {
      for (const fragment of defined.includes(name) ? [] : (this.byName.get(name) ?? [])) {
        texts.push(fragment.text);
        for (const used of fragment.uses) names.add(used);
      }
    }
    return texts;
  }
}

/** The constant that the types file exports for a fragment of a `.fc` file, if its name can be part of one. */
export function constantName(fragment: string): string | undefined {
  return /^[\p{ID_Start}_]\p{ID_Continue}*$/u.test(fragment) ? `${fragment}Fragment` : undefined;
}

/** A text that does not parse is reported when it is checked. */
function tryParse({ code }: Text): syntax.Script | undefined {
  try {
    return parseScript(STATEMENT + code, { limits: LIMITS, context: true });
  } catch (error) {
    if (error instanceof FcError) return undefined;
    throw error;
  }
}

function spreadsIn(node: unknown): string[] {
  if (typeof node !== 'object' || node === null) return [];
  const item = node as syntax.Item;
  return item.kind === 'spread' ? [item.name.text] : Object.values(node).flatMap(spreadsIn);
}
