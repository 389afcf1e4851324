import { AsyncLocalStorage } from 'node:async_hooks';

type Method = (...args: never[]) => unknown;

/** Another implementation for a method of an object that the whole app shares. */
export interface Override {
  readonly target: object;
  readonly name: string;
  readonly wrap: (original: never) => Method;
}

interface Installed {
  users: number;
  restore(): void;
}

const inside = new AsyncLocalStorage<{ active: boolean }>();
const installed = new WeakMap<object, Installed>();

export function override<T extends Record<Name, Method>, Name extends string>(
  target: T,
  name: Name,
  wrap: (original: T[Name]) => Method,
): Override {
  return { target, name, wrap };
}

/**
 * Runs `work` with the overrides, which no code that runs beside it sees. They are taken off again when the last such
 * work ends. `owner` stands for the objects that they are on.
 */
export async function withOverrides<T>(owner: object, overrides: () => Override[], work: () => Promise<T>): Promise<T> {
  const shared = installed.get(owner) ?? install(overrides());
  installed.set(owner, shared);
  shared.users++;
  const scope = { active: true };
  try {
    return await inside.run(scope, work);
  } finally {
    // What a hook has left running keeps the store.
    scope.active = false;
    if (--shared.users === 0) {
      installed.delete(owner);
      shared.restore();
    }
  }
}

function install(overrides: readonly Override[]): Installed {
  const undo = overrides.map(({ target, name, wrap }) => {
    const own = Object.getOwnPropertyDescriptor(target, name);
    const original = (Reflect.get(target, name) as Method).bind(target);
    const wrapped = wrap(original as never);
    const value: Method = (...args) => (inside.getStore()?.active ? wrapped : original)(...args);
    Object.defineProperty(target, name, { value, configurable: true, writable: true });
    return () => (own ? Object.defineProperty(target, name, own) : Reflect.deleteProperty(target, name));
  });
  return { users: 0, restore: () => undo.forEach((each) => each()) };
}
