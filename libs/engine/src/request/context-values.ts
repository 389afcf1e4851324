import { types } from 'node:util';

/**
 * A value of the context as rules see it. A `Set` is a list. It is null where any part is not data, such as a `Map` or
 * a promise, since that would read as an empty object.
 */
export function contextData(value: unknown): unknown {
  if (typeof value !== 'object' && typeof value !== 'function') return value;
  const copies = new Map<object, unknown>();
  let isData = true;
  const copy = (inner: unknown): unknown => {
    isData &&= !isOpaque(inner);
    if (!isData || typeof inner !== 'object' || inner === null) return inner;
    if ('toJSON' in inner || ArrayBuffer.isView(inner)) return inner;
    // What holds itself stays as it is, and meets the limit on nesting later.
    if (!copies.has(inner)) copies.set(inner, inner).set(inner, copyParts(inner));
    return copies.get(inner);
  };
  const copyParts = (inner: object): unknown => {
    if (Array.isArray(inner) || types.isSet(inner)) return Array.from(inner as Iterable<unknown>, copy);
    return Object.fromEntries(Object.entries(inner).map(([key, item]) => [key, copy(item)]));
  };
  const data = copy(value);
  return isData ? data : null;
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | null | undefined)?.then === 'function';
}

function isOpaque(value: unknown): boolean {
  if (typeof value === 'function' || isThenable(value)) return true;
  if (typeof value !== 'object' || value === null) return false;
  if (Array.isArray(value) || types.isSet(value) || ArrayBuffer.isView(value)) return false;
  const isIterable = Symbol.iterator in value && !('toJSON' in value);
  return isIterable || types.isWeakMap(value) || types.isWeakSet(value);
}
