import { describe, it } from '@jest/globals';
import { databaseEngine, type Engine } from './database.js';

type Suite = { it: typeof it; describe: typeof describe };
type Define = (name: string, ...rest: unknown[]) => void;

/**
 * For tests that have no meaning on other engines. There they are skipped, with the reason in their name.
 * Jest runs no hook for skipped tests, so a file that takes its `describe` from here starts no app.
 */
export function onlyOn(engines: Engine | readonly Engine[], reason: string): Suite {
  if ([engines].flat().includes(databaseEngine)) return { it, describe };

  function noting(define: unknown): Define {
    return (name, ...rest) => (define as Define)(`${name} [skipped: ${reason}]`, ...rest);
  }
  const skipping = ({ skip }: Suite[keyof Suite]) =>
    Object.assign(noting(skip), { each: (table: unknown[]) => noting(skip.each(table)) });
  return { it: skipping(it), describe: skipping(describe) } as unknown as Suite;
}
