import type { Expr, Read, WindowValue } from '#checker';
import { columnsOf, operand, tuple, type Operand } from '../../sql/operand.js';
import { orderClause } from '../../sql/select.js';
import { join, sql, type Sql } from '../../sql/sql.js';
import { behindBarrier } from '../expression/security-barrier.js';
import type { SqlScope } from '../scope.js';
import { typedNull } from './group-keys.js';
import { type Matches, ownColumns } from './matches.js';
import { orderOf, orderTerms, sortable, type OrderKey } from './order.js';

/** Matches, with their total order. */
export interface Ordered {
  readonly matches: Matches;
  readonly order: readonly OrderKey[];
}

/**
 * Works the read's window functions out in a derived table, which then stands for the matches under their own alias.
 * So a cursor's condition, like a limit, comes after them.
 */
export function withWindows(read: Read, ordered: Ordered): Ordered {
  if (!read.windows) return ordered;
  const { matches, order } = ordered;
  const { alias, select } = matches;
  const columns = ownColumns(matches);
  const expose = ({ sql: text, type, nullable }: Operand): Operand => {
    const name = sql`fc_window${columns.length}`;
    columns.push(sql`${text} as ${name}`);
    return operand(sql`${alias}.${name}`, type, nullable);
  };

  const windows = new Map<Expr, Operand>();
  for (const window of read.windows)
    windows.set(window, tuple(windowColumns(window, read, ordered).map(expose), window.type));
  const keys = order.map((key) => {
    const column = expose({ ...key.value, sql: sortable(key) });
    return { ...key, value: { ...column, raw: column.sql } };
  });
  const correlation = matches.correlation?.map((key) => ({ ...key, inner: expose(key.inner) }));
  // The aggregates of groups are known only once the items have been written.
  const table = {
    get sql(): Sql {
      return sql`(${select.toSql(columns)})`;
    },
  };
  const above = (scope: SqlScope): SqlScope => scope.with({ windows }).withoutJoins();
  return {
    order: keys,
    matches: {
      select: matches.scope.newSelect(table, alias),
      alias,
      scope: above(matches.scope),
      identity: [],
      correlation,
      outside: matches.outside && above(matches.outside),
    },
  };
}

function windowColumns({ name, value, type }: WindowValue, read: Read, { matches, order }: Ordered): Operand[] {
  const { scope, opened, correlation = [] } = matches;
  const { dialect } = scope;
  const partition =
    correlation.length > 0 ? sql`partition by ${join(correlation.map(({ inner }) => inner.sql))}` : sql``;
  const over = (keys: readonly OrderKey[], frame = sql``): Sql =>
    sql` over (${partition}${orderClause(orderTerms(scope, keys))}${frame})`;
  if (!value) {
    const written = read.sort.length > 0 ? orderOf({ ...matches, identity: [] }, read) : [];
    // Without keys all rows tie, and MariaDB would refuse the call.
    return [operand(written.length > 0 ? sql`rank()${over(written)}` : sql`1`, type, false)];
  }

  const each = columnsOf(opened ? behindBarrier(opened, value) : scope.value(value)).map((column) =>
    typedNull(scope, column),
  );
  if (name === 'previous') return each.map((column) => operand(sql`lag(${column.sql})${over(order)}`, column.type));
  const total = dialect.resultType('sum', each, type);
  return each.map((column) =>
    operand(dialect.runningSum(column, over(order, sql` rows unbounded preceding`), total), total, false),
  );
}
