/** A number as digits: `whole` has no leading zeros, and is empty below one. */
export interface Decimal {
  readonly negative: boolean;
  readonly whole: string;
  readonly fraction: string;
}

export const NUMERIC = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?$/;

// The exponent is bounded so that a few characters cannot grow into megabytes; the rest is what `numeric` holds.
const MAX_EXPONENT = 1000;
const MAX_WHOLE_DIGITS = 131_072;
const MAX_FRACTION_DIGITS = 16_383;

/** Undefined where the text is not a number, or is too large for any column. */
export function parseDecimal(text: string): Decimal | undefined {
  const match = NUMERIC.exec(text);
  if (!match) return undefined;
  const [, sign, before = '', after = '', exponent = '0'] = match;
  if (Math.abs(Number(exponent)) > MAX_EXPONENT) return undefined;

  const point = before.length + Number(exponent);
  const digits = point < 0 ? '0'.repeat(-point) + before + after : (before + after).padEnd(point, '0');
  const whole = digits.slice(0, Math.max(point, 0)).replace(/^0+/, '');
  const fraction = digits.slice(Math.max(point, 0));
  if (whole.length > MAX_WHOLE_DIGITS || fraction.length > MAX_FRACTION_DIGITS) return undefined;
  return { negative: sign === '-', whole, fraction };
}

export function printDecimal({ negative, whole, fraction }: Decimal): string {
  const sign = negative && (whole !== '' || hasValue(fraction)) ? '-' : '';
  return `${sign}${whole || '0'}${fraction && '.'}${fraction}`;
}

/** Pads to `scale` digits, or rounds half away from zero, as SQL does. */
export function withScale({ negative, whole, fraction }: Decimal, scale: number): Decimal {
  const kept = fraction.slice(0, scale).padEnd(scale, '0');
  if (fraction.charAt(scale) < '5') return { negative, whole, fraction: kept };
  const digits = String(BigInt(whole + kept) + 1n).padStart(scale, '0');
  const point = digits.length - scale;
  return { negative, whole: digits.slice(0, point), fraction: digits.slice(point) };
}

export function hasValue(digits: string): boolean {
  return /[1-9]/.test(digits);
}

export function sameDecimal(a: Decimal, b: Decimal): boolean {
  const scale = Math.max(a.fraction.length, b.fraction.length);
  return printDecimal(withScale(a, scale)) === printDecimal(withScale(b, scale));
}
