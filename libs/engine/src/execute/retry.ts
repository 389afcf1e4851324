import { setTimeout as sleep } from 'node:timers/promises';
import type { FcError } from '#language';
import type { Deadline } from './deadline.js';

const MAX_ATTEMPTS = 20;
const LONGEST_PAUSE_MS = 250;

/** Undoes the request's work and runs it again. If it keeps being thrown, the request fails with `fallback`. */
export class RetryRequest extends Error {
  override readonly name = 'RetryRequest';

  constructor(
    readonly fallback: FcError,
    readonly maxAttempts = MAX_ATTEMPTS,
  ) {
    super(fallback.message, { cause: fallback });
  }
}

/** Repeats `attempt` while it asks for that or fails in a way that is `transient`. */
export async function retrying<T>(
  deadline: Deadline,
  transient: (error: unknown) => boolean,
  attempt: () => Promise<T>,
): Promise<T> {
  for (let attempts = 1; ; attempts++) {
    try {
      return await attempt();
    } catch (error) {
      const maxAttempts = error instanceof RetryRequest ? error.maxAttempts : transient(error) ? MAX_ATTEMPTS : 1;
      if (attempts >= maxAttempts) throw error;
      deadline.check();
      // A random pause keeps the losers from meeting again.
      await deadline.race(sleep(Math.random() * Math.min(2 ** attempts, LONGEST_PAUSE_MS)));
    }
  }
}
