/** A value that is mostly at hand. The way to a cached plan gives these, since every wait costs a small query speed. */
export type Eventually<T> = T | Promise<T>;

/** Goes on at once where it can. It may therefore throw, as well as reject. */
export function andThen<T, U>(value: Eventually<T>, next: (value: T) => Eventually<U>): Eventually<U> {
  return value instanceof Promise ? value.then(next) : next(value);
}
