import { types } from 'node:util';
import { isThenable } from '../request/context-values.js';

/** As format 1 wrote a caller. JSON would throw on a bigint, and would write every set and map alike. */
export function callerText(value: unknown): string {
  return JSON.stringify(value, (_key, inner: unknown) => {
    if (typeof inner === 'bigint') return inner.toString();
    return inner instanceof Set || inner instanceof Map ? [...inner] : inner;
  });
}

/** The value with what JSON would leave out, and so would make different callers one: promises and getters. */
export async function settled(given: unknown, above: readonly unknown[] = []): Promise<unknown> {
  const value: unknown = isThenable(given) ? await given : given;
  if (typeof value !== 'object' || value === null || 'toJSON' in value || ArrayBuffer.isView(value)) return value;
  if (above.includes(value))
    throw new Error('The caller of an Idempotency-Key is an object with a circular reference. Set idempotency.caller.');
  const inner = (item: unknown): Promise<unknown> => settled(item, [...above, value]);
  if (Array.isArray(value) || types.isSet(value) || types.isMap(value)) return Promise.all([...value].map(inner));

  const entries = [...Object.entries(value), ...getterValues(value)];
  const prototype: unknown = Object.getPrototypeOf(value);
  if (above.length === 0 && entries.length === 0 && prototype && Object.getPrototypeOf(prototype)) {
    throw new Error(
      'The caller of an Idempotency-Key is an object with no properties to tell it from others. Let idempotency.caller return an id.',
    );
  }
  return Object.fromEntries(await Promise.all(entries.map(async ([key, item]) => [key, await inner(item)])));
}

/** A class may keep its ids in private fields. */
function getterValues(instance: object): [string, unknown][] {
  const values: [string, unknown][] = [];
  for (
    let at: unknown = Object.getPrototypeOf(instance);
    at && Object.getPrototypeOf(at);
    at = Object.getPrototypeOf(at)
  ) {
    for (const [name, { get }] of Object.entries(Object.getOwnPropertyDescriptors(at))) {
      const value: unknown = get?.call(instance);
      if (value !== undefined && typeof value !== 'object') values.push([name, value]);
    }
  }
  return values;
}
