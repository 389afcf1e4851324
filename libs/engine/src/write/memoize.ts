/** Clients choose which combinations of look-ups are made, so what is kept for one owner is bounded. */
const MAX_PER_OWNER = 256;

const known = new WeakMap<object, Map<string, unknown>>();

/** What `make` gave for this owner and key, for as long as the owner lives. */
export function memoize<T>(owner: object, key: string, make: () => T): T {
  let values = known.get(owner);
  if (!values) known.set(owner, (values = new Map()));
  if (values.has(key)) return values.get(key) as T;
  if (values.size >= MAX_PER_OWNER) values.clear();
  const value = make();
  values.set(key, value);
  return value;
}
