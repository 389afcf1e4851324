/** A value that is usually ready. Cache hits return these, since each `await` slows a small query measurably. */
export type MaybePromise<T> = T | Promise<T>;

/** Calls `next` synchronously where it can, so it may throw as well as reject. */
export function andThen<T, U>(value: MaybePromise<T>, next: (value: T) => MaybePromise<U>): MaybePromise<U> {
  return value instanceof Promise ? value.then(next) : next(value);
}
