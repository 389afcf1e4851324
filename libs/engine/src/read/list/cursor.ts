import { createHash } from 'node:crypto';

/*
 * Format 1 is "c1", then base64url of the JSON [inclusive, ...keys], a dot, and a checksum over that and the sort.
 * It has no secret, so any instance can read it; a forged one can only move within rows that the caller may read.
 */
const VERSION = 'c1';
const CHECKSUM_LENGTH = 11;

export interface Cursor {
  /** The row's sort keys, as the database prints them. */
  readonly keys: readonly (string | null)[];
  /** The row itself belongs to the page. Only an empty page gives such a cursor. */
  readonly inclusive: boolean;
}

export function encodeCursor({ keys, inclusive }: Cursor, sort: string): string {
  const body = `${VERSION}${Buffer.from(JSON.stringify([Number(inclusive), ...keys])).toString('base64url')}`;
  return `${body}.${checksum(body, sort)}`;
}

/** Undefined for a cursor that is damaged or was made for another sort. */
export function decodeCursor(text: string, sort: string, length: number): Cursor | undefined {
  const body = text.slice(0, -CHECKSUM_LENGTH - 1);
  if (!body.startsWith(VERSION) || text !== `${body}.${checksum(body, sort)}`) return undefined;
  const parsed = parse(Buffer.from(body.slice(VERSION.length), 'base64url').toString());
  if (!Array.isArray(parsed) || parsed.length !== length + 1) return undefined;
  const [inclusive, ...keys] = parsed as unknown[];
  return keys.every((key) => key === null || typeof key === 'string')
    ? { keys, inclusive: inclusive === 1 }
    : undefined;
}

function checksum(body: string, sort: string): string {
  return createHash('sha256').update(`${sort}\n${body}`).digest('base64url').slice(0, CHECKSUM_LENGTH);
}

function parse(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return undefined;
  }
}
