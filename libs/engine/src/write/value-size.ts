import { Utils } from '@mikro-orm/core';

/** What an item of a list or an object takes beside its own text. */
const ITEM_BYTES = 16;

/** About the bytes of a value, in its JSON form or as the ORM sends it. */
export function sizeOf(value: unknown): number {
  if (typeof value === 'string' || ArrayBuffer.isView(value)) return Buffer.byteLength(value as string);
  if (typeof value !== 'object' || value === null) return 8;
  if (Array.isArray(value)) return value.reduce((sum: number, item) => sum + ITEM_BYTES + sizeOf(item), 0);
  // A payload may hold an entity, which stands for its key.
  if (!Utils.isPlainObject(value)) return 8;
  return Object.entries(value).reduce((sum, [key, item]) => sum + ITEM_BYTES + key.length + sizeOf(item), 0);
}
