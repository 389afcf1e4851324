/** `operand`: compared or computed with, so sizes bound nothing. `stored`: about to be written to its column. */
export type ValueMode = 'operand' | 'stored';

/** Why an input is not a value of its type. Returned rather than thrown, since bad input is routine. */
export class Fault {
  constructor(
    readonly reason: string,
    readonly path = '',
  ) {}

  /** The same fault, seen from the list or object that holds the value. */
  under(key: string | number): Fault {
    return new Fault(this.reason, (typeof key === 'number' ? `[${key}]` : `.${key}`) + this.path);
  }

  toString(): string {
    return this.path ? `${this.reason} (at ${this.path.replace(/^\./, '')})` : this.reason;
  }
}
