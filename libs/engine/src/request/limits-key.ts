import type { Limits } from '#language';

const keys = new WeakMap<Limits, string>();

/** The same text for equal limits. What is parsed or compiled under some limits is cached under this. */
export function limitsKey(limits: Limits): string {
  let key = keys.get(limits);
  if (key === undefined) keys.set(limits, (key = Object.values(limits).join()));
  return key;
}
