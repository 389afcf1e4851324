/** The JSON forms of the dates that lie after, and before, all others. */
export type InfinityText = 'infinity' | '-infinity';

const LAST_TIME = 8.64e15;

export function isInfinity(value: unknown): value is InfinityText {
  return value === 'infinity' || value === '-infinity';
}

/** An infinite datetime as an entity holds it: the latest or the earliest `Date`, so that it compares as it should. */
export class InfiniteDate extends Date {
  constructor(text: InfinityText) {
    super(text === 'infinity' ? LAST_TIME : -LAST_TIME);
  }

  /** `toJSON` calls this too. */
  override toISOString(): string {
    return readInfinity(this) ?? super.toISOString();
  }

  /** MikroORM copies a value with this method, and would otherwise make a plain `Date` of it. */
  clone(): Date {
    const text = readInfinity(this);
    return text ? new InfiniteDate(text) : new Date(this);
  }
}

export function readInfinity(input: unknown): InfinityText | undefined {
  if (!(input instanceof Date)) return isInfinity(input) ? input : undefined;
  const time = input.getTime();
  return time === LAST_TIME ? 'infinity' : time === -LAST_TIME ? '-infinity' : undefined;
}
