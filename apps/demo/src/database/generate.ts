const HOUR = 3_600_000;
const OPENING = Date.UTC(2024, 0, 1, 9);

export function times<T>(count: number, make: (index: number) => T): T[] {
  return Array.from({ length: count }, (_, index) => make(index));
}

/** The item at an index that wraps round. */
export function cycle<T>(items: readonly T[], index: number): T {
  return items[index % items.length] as T;
}

export function hoursAfterOpening(hours: number): Date {
  return new Date(OPENING + hours * HOUR);
}
