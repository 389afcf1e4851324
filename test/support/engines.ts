import { databaseEngine, type Engine } from './database.js';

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
