import { Fault } from './fault.js';

/** ICU also knows offsets, and Java's abbreviations, such as "IST" and "BST", which mean different zones to people. */
const IANA_NAME = /^(?:[a-z][\w+/-]{3,63}|gb|nz|cet|eet|est|gmt|hst|met|mst|prc|roc|rok|uct|utc|wet)$/i;

/** By the name in lower case. It holds only zones that exist, so it stays small. */
const known = new Map<string, string>();

/** The one name that `Intl` has for the zone. */
export function readZone(input: unknown): string | null | Fault {
  if (input === null) return null;
  const zone = typeof input === 'string' && IANA_NAME.test(input) ? resolve(input.toLowerCase()) : undefined;
  return zone ?? new Fault('must be the IANA name of a time zone, such as "Europe/Rome"');
}

function resolve(name: string): string | undefined {
  try {
    if (!known.has(name)) known.set(name, new Intl.DateTimeFormat('en', { timeZone: name }).resolvedOptions().timeZone);
    return known.get(name);
  } catch {
    return undefined;
  }
}
