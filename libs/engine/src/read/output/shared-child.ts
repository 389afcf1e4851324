import { freeRows, visitOutput, type ObjectOutput, type Read } from '#checker';
import { sql } from '../../sql/sql.js';
import type { SqlScope } from '../scope.js';
import type { JsonSql } from './json.js';

/**
 * A sub-select is evaluated for each row of a list, even where many refer to one costly row. As a lateral join, the
 * database builds that row once. Undefined where it is to stay a sub-select.
 */
export function sharedChild(scope: SqlScope, parent: ObjectOutput, read: Read): JsonSql | undefined {
  const { page } = scope.at;
  // A join is evaluated even for a row that does not show it.
  if (!scope.dialect.memoizes || page?.item !== parent || parent.when) return undefined;
  if (!isShared(parent, read) || !isCostly(read)) return undefined;
  const child = scope.read(read);
  const alias = scope.compilation.alias();
  page.joins.push({ type: 'left', table: { sql: sql`lateral ${child.sql}` }, alias, on: true });
  return { ...child, sql: sql`${alias}.j` };
}

function isShared({ row }: ObjectOutput, read: Read): boolean {
  const { from, steps } = read.rows;
  const fromMany = steps.every(({ many }) => !many) && steps.some(({ inverse }) => inverse?.many !== false);
  return read.shape === 'one' && from === row && fromMany && freeRows(read).size === 0;
}

function isCostly({ output }: Read): boolean {
  let found = false;
  visitOutput(output, {
    read: ({ shape, group }) => (found ||= shape === 'list' || group !== undefined),
    expr: ({ kind }) => (found ||= kind === 'aggregate'),
  });
  return found;
}
