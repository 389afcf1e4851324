import { describe, it } from '@jest/globals';
import { databaseEngine, type Engine } from './database.js';

type Suite = { it: typeof it; describe: typeof describe };

const nothing = Object.assign(() => undefined, { each: () => () => undefined });

/** For tests that have no meaning on other engines, where they are not defined. The reason is for the reader. */
export function onlyOn(engines: Engine | readonly Engine[], _reason: string): Suite {
  return [engines].flat().includes(databaseEngine) ? { it, describe } : ({ it: nothing, describe: nothing } as never);
}

/** What is expected where the engines differ, as docs/databases.md says they do. MariaDB goes by MySQL's. */
export function byEngine<T>(usual: T, others: Partial<Record<Engine, T>>): T {
  const engine = databaseEngine === 'mariadb' && !('mariadb' in others) ? 'mysql' : databaseEngine;
  return engine in others ? (others[engine] as T) : usual;
}

/** A table of the numbers from 1, in the column `n`. */
export function numbers(count: number): string {
  const recursive = `with recursive s (n) as (select 1 union all select n + 1 from s where n < ${count}) select n from s`;
  return `(${byEngine(recursive, { mariadb: `select seq as n from seq_1_to_${count}` })}) numbers`;
}
