import fc from 'fast-check';

/** Reads choices from a list of numbers. When the list runs out it takes each first choice, so shrinking simplifies. */
export class Dice {
  private next = 0;

  constructor(private readonly numbers: readonly number[]) {}

  below(bound: number): number {
    return (this.numbers[this.next++] ?? 0) % bound;
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.below(choices.length)] as T;
  }

  /** Calls one of the functions. */
  either<T>(...choices: (() => T)[]): T {
    return this.pick(choices)();
  }

  oneIn(odds: number): boolean {
    return this.below(odds) === odds - 1;
  }

  some<T>(least: number, most: number, make: (index: number) => T): T[] {
    return Array.from({ length: least + this.below(most - least + 1) }, (_, index) => make(index));
  }
}

export function rolled<T>(make: (dice: Dice) => T, rolls = 200): fc.Arbitrary<T> {
  const numbers = fc.array(fc.noBias(fc.nat(5039)), { minLength: rolls, maxLength: rolls });
  return numbers.map((each) => make(new Dice(each)));
}
