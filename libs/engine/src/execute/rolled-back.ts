import { aroundEachQuery, type KyselyTransaction } from '../compat/kysely.js';
import type { Driver } from './driver.js';
import { hasQueued } from './pending-changes.js';
import type { Work } from './session.js';

const WRITING = /^\s*(\/\*.*?\*\/\s*)*(insert|update|delete|merge|replace|truncate|create|alter|drop)\b/is;

/** Carries a result out of a transaction, and so undoes it. */
class Undo<T> extends Error {
  constructor(readonly result: T) {
    super('The work is done, and is not to be kept.');
  }
}

/** Gives the result of work that `run` does in a transaction or under a savepoint, and keeps none of it. */
export async function rolledBack<T>(run: (work: Work<never>) => Promise<never>, work: Work<T>): Promise<T> {
  try {
    return await run(async (session) => {
      throw new Undo(await work(session));
    });
  } catch (error) {
    if (error instanceof Undo) return error.result as T;
    throw error;
  }
}

/** Fails where the commit would have. */
export function withDeferredTested<T>(driver: Driver, work: Work<T>): Work<T> {
  return async (session) => {
    const result = await work(session);
    try {
      await driver.testDeferred?.(session.em);
    } catch (error) {
      throw await explainedCommitError(session.commitErrors ?? [], error);
    }
    return result;
  };
}

export async function explainedCommitError(
  explanations: readonly ((error: unknown) => Promise<Error | undefined>)[],
  error: unknown,
): Promise<unknown> {
  for (const explain of explanations.toReversed()) {
    const explained = await explain(error);
    if (explained) return explained;
  }
  return error;
}

/** The rollback is what keeps such work from writing. This tells its author, where a write would just be lost. */
export function refusingWrites<T>(work: Work<T>): Work<T> {
  const refuse = (): never => {
    throw new Error('A read-only operation cannot write.');
  };
  return async (session) => {
    aroundEachQuery(
      session.em.getTransactionContext() as KyselyTransaction,
      (sql) => void (WRITING.test(sql) && refuse()),
    );
    const result = await work(session);
    return hasQueued(session.em) ? refuse() : result;
  };
}
