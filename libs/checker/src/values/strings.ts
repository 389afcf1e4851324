import { Fault } from './fault.js';

// With the `u` flag, a surrogate matches only where it is not half of a pair.
const UNSTORABLE = /[\0\p{Surrogate}]/u;
const UUID = /^[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;
const BASE64 = /^([A-Za-z0-9+/]*)(={0,2})$/;

export function readText(text: string, maxLength = Infinity): string | Fault {
  if (UNSTORABLE.test(text)) return new Fault('must not hold U+0000 or half a surrogate pair');
  // Databases count code points, of which a string has between half its length and all of it.
  const tooLong = text.length > maxLength && (text.length > 2 * maxLength || [...text].length > maxLength);
  return tooLong ? new Fault(`must be at most ${maxLength} characters long`) : text;
}

export function readUuid(input: unknown): string | undefined {
  return typeof input === 'string' && UUID.test(input) ? input.toLowerCase() : undefined;
}

export function readBytes(input: unknown): string | undefined {
  if (input instanceof Uint8Array) return btoa(Array.from(input, (byte) => String.fromCharCode(byte)).join(''));
  const [, digits, padding] = (typeof input === 'string' && BASE64.exec(input)) || [];
  if (digits === undefined) return undefined;
  const needed = '='.repeat((4 - (digits.length % 4)) % 4);
  return needed.length < 3 && (padding === '' || padding === needed) ? digits + needed : undefined;
}
