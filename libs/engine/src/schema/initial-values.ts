import type { EntityMetadata } from '@mikro-orm/core';

const known = new WeakMap<EntityMetadata, ReadonlySet<string>>();

/** The properties that the class gives a value by itself, seen on one instance that is thrown away. */
export function initialValues(meta: EntityMetadata): ReadonlySet<string> {
  let names = known.get(meta);
  if (!names) known.set(meta, (names = observe(meta)));
  return names;
}

function observe(meta: EntityMetadata): ReadonlySet<string> {
  try {
    const instance = new (meta.class as new () => Record<string, unknown>)();
    return new Set(meta.props.map(({ name }) => name).filter((name) => instance[name] != null));
  } catch {
    // Its constructor needs arguments, so only a write can show what it fills in.
    return new Set();
  }
}
