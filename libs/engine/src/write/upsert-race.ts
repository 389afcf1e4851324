import type { CheckedWrite } from '#checker';
import { RetryRequest } from '../execute/retry.js';
import type { Plan } from './plan/plan.js';
import { DuplicateKey } from './refusals.js';

const ATTEMPTS_FOR_ANOTHER_KEY = 3;

/**
 * An upsert has no row to lock for a key that is not there, so another request may create it meanwhile.
 * The next attempt finds that row. Racers may share other unique values too, and the database reports any one of them,
 * but such a clash is more often a true conflict, and is not tried for long.
 */
export function retryIfRaced(plan: Plan, { by }: CheckedWrite, error: unknown): unknown {
  if (!(error instanceof DuplicateKey) || !plan.rows.some((row) => row.isNew && !row.nested)) return error;
  const isOwnKey = error.members.every((member) => by.includes(member));
  return new RetryRequest(error, isOwnKey ? undefined : ATTEMPTS_FOR_ANOTHER_KEY);
}
