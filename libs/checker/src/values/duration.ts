const AMOUNT = String.raw`(-?\d{1,15}(?:[.,]\d{1,15})?)`;
const units = (letters: string): string => [...letters].map((letter) => `(?:${AMOUNT}${letter})?`).join('');
const DURATION = new RegExp(`^([+-]?)P(?=.)${units('YMWD')}(?:T(?=.)${units('HMS')})?$`);

/** Amounts are counted in millionths, so that fractions stay exact. */
const ONE = 1_000_000n;
const MINUTE = 60n * ONE;
const HOUR = 60n * MINUTE;
const INT32 = 2n ** 31n;
const INT64 = 2n ** 63n;

/** An ISO 8601 duration, in the form that the database gives back: months, days and time, each with its own sign. */
export function readDuration(input: unknown): string | undefined {
  const match = typeof input === 'string' && DURATION.exec(input);
  if (!match) return undefined;
  const amount = (group: number): bigint => millionths(match[group]) * (match[1] === '-' ? -1n : 1n);

  const months = amount(2) * 12n + amount(3);
  const days = (months % ONE) * 30n + amount(4) * 7n + amount(5);
  const time = (days % ONE) * 86_400n + amount(6) * 3600n + amount(7) * 60n + amount(8);
  const fits = abs(months / ONE) < INT32 && abs(days / ONE) < INT32 && abs(time) < INT64;
  return fits ? printDuration(months / ONE, days / ONE, time) : undefined;
}

function millionths(amount = '0'): bigint {
  const [whole = '', fraction = ''] = amount.split(/[.,]/);
  return BigInt(whole + fraction.slice(0, 6).padEnd(6, '0'));
}

function printDuration(months: bigint, days: bigint, time: bigint): string {
  const date = part(months / 12n, 'Y') + part(months % 12n, 'M') + part(days, 'D');
  const clock = part(time / HOUR, 'H') + part((time % HOUR) / MINUTE, 'M') + part(Number(time % MINUTE) / 1e6, 'S');
  return date || clock ? `P${date}${clock && 'T'}${clock}` : 'PT0S';
}

function part(amount: bigint | number, unit: string): string {
  return amount ? `${amount}${unit}` : '';
}

function abs(value: bigint): bigint {
  return value < 0n ? -value : value;
}
