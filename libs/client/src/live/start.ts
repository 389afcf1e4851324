import { toJson, type Call } from '../transport.js';
import type { LiveQueries } from './queries.js';

export interface LiveHandlers<Result> {
  /** Gets the first result, each one that differs from the last, and the first after an error. */
  readonly onResult: (result: Result) => void;
  /** Gets an `FcClientError`, or the failure of the connection. Without it, errors are logged. */
  readonly onError?: (error: Error) => void;
}

/** Starts a live query, and gives the function that stops it. */
export type StartLive = <Result>(body: object, handlers: LiveHandlers<Result>) => () => void;

/** The rest of this folder is imported on first use, so that an app without live queries does not download it. */
export function createLive(call: Call): StartLive {
  let queries: LiveQueries | undefined;
  return (body, { onResult, onError = console.error }) => {
    const json = toJson(body);
    const stop = new AbortController();
    import('./queries.js').then(
      (loaded) => (queries ??= new loaded.LiveQueries(call)).add(json, { onResult, onError }, stop.signal),
      (error) => stop.signal.aborted || onError(error),
    );
    return () => stop.abort();
  };
}
