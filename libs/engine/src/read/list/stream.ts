import type { Read } from '#checker';
import { sql } from '../../sql/sql.js';
import type { JsonSql } from '../output/json.js';
import { withinSize } from '../output/size-guard.js';
import type { SqlScope } from '../scope.js';
import { itemOf } from './list.js';
import { matchesOf } from './matches.js';
import { orderOf } from './order.js';
import { pageBoundsOf, pagedRows } from './paging.js';
import { withWindows } from './windows.js';

/** A select with a row for each item of a plain list, in order, whose one column, `j`, is the item. */
export function streamSelect(scope: SqlScope, read: Read): JsonSql {
  const found = matchesOf(scope, read);
  const { matches, order } = withWindows(read, { matches: found, order: orderOf(found, read) });
  const bounds = pageBoundsOf(scope, read, scope.compilation.limits.exportRows, false, true);
  const { item, projected, joins } = itemOf(matches, read, false);
  const page = pagedRows(matches, { order, bounds, withKeys: false, projected, joins }, false);
  const select = sql`${page.select(sql`${item.sql} as j`)}${page.orderBy}`;
  const { unmerged } = scope.dialect;
  return { ...item, sql: unmerged ? withinSize(scope, sql`${select} ${unmerged}`) : select };
}
