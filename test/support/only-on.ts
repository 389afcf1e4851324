import { describe, it } from '@jest/globals';
import { databaseEngine, type Engine } from './database.js';

type Suite = { it: typeof it; describe: typeof describe };

const nothing = Object.assign(() => undefined, { each: () => () => undefined });

/** For tests that have no meaning on other engines, where they are not defined. The reason is for the reader. */
export function onlyOn(engines: Engine | readonly Engine[], _reason: string): Suite {
  return [engines].flat().includes(databaseEngine) ? { it, describe } : ({ it: nothing, describe: nothing } as never);
}
