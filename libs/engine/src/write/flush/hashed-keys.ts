import { types } from 'node:util';
import type { EntityMetadata } from '@mikro-orm/core';
import type { Entity, ValueType } from '#checker';

/* MikroORM's identity map holds an entity under a text that it makes of the key. These are the keys that it gets wrong. */

/** A `Date` or a `Buffer` is hashed in two ways, and SQLite gives numbers for booleans and decimals. */
const UNHASHABLE = ['datetime', 'bytes', 'boolean', 'decimal'];

/** Whether the identity map may miss an entity that it holds. */
export function hasUnhashableKey(entity: Entity): boolean {
  return keyTypesOf(entity).some(({ kind }) => UNHASHABLE.includes(kind));
}

/** Whether it gave another row's entity: it reads bytes as UTF-8, and joins the parts of a key with tildes. */
export function isMistaken(entity: Entity, wanted: unknown, given: () => unknown): boolean {
  const parts = keyTypesOf(entity);
  if (parts.length === 1) return parts[0]?.kind === 'bytes' && given() !== wanted;
  return parts.some(
    ({ kind }, index) =>
      (kind === 'text' || kind === 'bytes') && (given() as unknown[])[index] !== (wanted as unknown[])[index],
  );
}

/** libSQL and `node:sqlite` give bytes as something other than a `Buffer`, which MikroORM then sends as text. */
export function hasUnsendableKey(meta: EntityMetadata, instance: Record<string, unknown>): boolean {
  return meta.getPrimaryProps().some(({ name, customType }) => {
    const value = instance[name];
    return !customType && !Buffer.isBuffer(value) && (types.isUint8Array(value) || types.isArrayBuffer(value));
  });
}

function keyTypesOf({ key }: Entity): readonly ValueType[] {
  return key?.kind === 'tuple' ? key.items : key ? [key] : [];
}
