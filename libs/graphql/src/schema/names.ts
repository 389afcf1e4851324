const NAME = /^(?!__)[_A-Za-z]\w*$/;

export function isName(text: string): boolean {
  return NAME.test(text);
}

/** The nearest name that GraphQL can hold. */
export function toName(text: string): string {
  return text
    .replace(/^@/, '')
    .replace(/\W/g, '_')
    .replace(/^(?=\d|$)|^_+/, '_');
}

export function upperFirst(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function lowerFirst(text: string): string {
  return text.charAt(0).toLowerCase() + text.slice(1);
}

/** The names of one schema's types, or of one type's fields. */
export class Names {
  private readonly taken: Set<string>;

  constructor(reserved: Iterable<string> = []) {
    this.taken = new Set(reserved);
  }

  /** Adds underscores until the name is free. */
  claim(wanted: string): string {
    let name = toName(wanted);
    while (this.taken.has(name)) name += name === '_' ? '0' : '_';
    this.taken.add(name);
    return name;
  }

  /** Those that GraphQL can hold as they are choose first. */
  claimAll(wanted: readonly string[]): Map<string, string> {
    const isKept = (name: string): boolean => isName(name) && !this.taken.has(name);
    const inOrder = [...wanted.filter(isKept), ...wanted.filter((name) => !isKept(name))];
    return new Map(inOrder.map((name) => [name, this.claim(name)]));
  }

  copy(): Names {
    return new Names(this.taken);
  }
}
