import { DEFAULT_LIMITS, limitExceeded } from '#language';
import { parseDecimal, printDecimal, sameDecimal } from './decimal.js';
import { ExactNumber } from './exact-number.js';
import { Fault } from './fault.js';
import { readText } from './strings.js';

/** A copy that holds only what a JSON column can. A number that a double would change stays an `ExactNumber`. */
export function readJson(input: unknown, maxNesting: number, depth = 0): unknown {
  if (input === null || typeof input === 'boolean') return input;
  if (typeof input === 'string') return readText(input);
  if (typeof input === 'number' && Number.isFinite(input)) return input;
  if (typeof input === 'bigint') return readNumber(String(input));
  if (input instanceof ExactNumber) return readNumber(input.text);
  if (typeof input !== 'object') return new Fault('must be JSON');

  if (depth >= maxNesting) throw limitExceeded('nesting', { ...DEFAULT_LIMITS, nesting: maxNesting });
  const read = (inner: unknown): unknown => readJson(inner ?? null, maxNesting, depth + 1);
  if (Array.isArray(input)) return readItems(input, read);
  if ('toJSON' in input && typeof input.toJSON === 'function') return read(input.toJSON());
  return readEntries(input, (value, key) => (readText(key) === key ? read(value) : readText(key)), false);
}

export function readItems(items: readonly unknown[], read: (item: unknown, index: number) => unknown): unknown {
  const values: unknown[] = [];
  for (let index = 0; index < items.length; index++) {
    const value = read(items[index], index);
    if (value instanceof Fault) return value.under(index);
    values.push(value);
  }
  return values;
}

/** Drops `undefined`, as JSON does. `named` puts the key in a fault, which suits only keys that are safe to echo. */
export function readEntries(object: object, read: (value: unknown, key: string) => unknown, named: boolean): unknown {
  const entries: [string, unknown][] = [];
  for (const [key, input] of Object.entries(object)) {
    if (input === undefined) continue;
    const value = read(input, key);
    if (value instanceof Fault) return named ? value.under(key) : new Fault(value.reason);
    entries.push([key, value]);
  }
  // Unlike assignment, this keeps "__proto__" an ordinary key.
  return Object.fromEntries(entries);
}

function readNumber(text: string): number | ExactNumber | Fault {
  const written = parseDecimal(text);
  if (!written) return new Fault('has a number with too many digits');
  const held = parseDecimal(String(Number(text)));
  return held && sameDecimal(written, held) ? Number(text) : new ExactNumber(printDecimal(written));
}
