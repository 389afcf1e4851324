const FORMAT = /^g1(?:[0-9a-f]{2})+$/;

export interface Gid {
  /** The name of the row's topmost class. */
  readonly entity: string;
  readonly id: unknown;
}

/** Version 1 of `@gid`: "g1", then the hex of `Entity:id`, with the id as compact JSON. */
export function encodeGid(rootEntityName: string, idJsonText: string): string {
  const bytes = new TextEncoder().encode(`${rootEntityName}:${idJsonText}`);
  return `g1${Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('')}`;
}

/** Undefined where the value is not a global id. */
export function decodeGid(value: unknown): Gid | undefined {
  if (typeof value !== 'string' || !FORMAT.test(value)) return undefined;
  const bytes = Uint8Array.from(value.slice(2).match(/../g) ?? [], (pair) => parseInt(pair, 16));
  try {
    const text = new TextDecoder('utf-8', { fatal: true }).decode(bytes);
    const colon = text.indexOf(':');
    const id: unknown = JSON.parse(text.slice(colon + 1));
    return colon > 0 && id !== null ? { entity: text.slice(0, colon), id } : undefined;
  } catch {
    return undefined;
  }
}
