import { LockMode, QueryFlag, raw, type RawQueryFragment } from '@mikro-orm/core';
import { JoinType, type SqlEntityManager } from '@mikro-orm/sql';
import { FragmentPlaceholders } from '../compat/query-builder.js';
import { sqlOf } from '../sql/condition.js';
import type { Dialect } from '../sql/dialect.js';
import type { RowCount, SelectNode } from '../sql/select.js';
import { join, sql, trusted, type Sql } from '../sql/sql.js';

const JOIN_TYPES = { inner: JoinType.innerJoin, left: JoinType.leftJoin };

/** Writes a select with MikroORM's QueryBuilder. Each clause is one call, and no value of a request enters it. */
export function renderSelect(
  em: SqlEntityManager,
  dialect: Pick<Dialect, 'lockClause'>,
  select: SelectNode,
  shares = false,
): Sql {
  const { from, where = true, having = true, groupBy = [], orderBy = [], limit, offset } = select;
  const fragments = new FragmentPlaceholders();
  const expression = (text: Sql): RawQueryFragment & symbol => raw(fragments.add(text));
  const count = (value: RowCount): number => (typeof value === 'number' ? value : fragments.addCount(value));

  const table = from.table.meta?.class ?? fragments.add(from.table.sql);
  const builder = em.createQueryBuilder<object, string>(table as never, from.alias);
  // Joins here never multiply the rows of a page, so the builder need not page in a sub-select of its own.
  builder.setFlag(QueryFlag.DISABLE_PAGINATE).select(expression(join(select.columns)));
  if (select.distinct) builder.distinct();
  for (const { name, query, recursive } of select.with ?? []) {
    builder[recursive ? 'withRecursive' : 'with'](name, expression(query));
  }
  for (const { type, table, alias, on } of select.joins ?? []) {
    builder.join(raw('??', [fragments.add(table.sql)]), alias, { [expression(sqlOf(on))]: [] }, JOIN_TYPES[type]);
  }
  if (where !== true) builder.where(fragments.add(sqlOf(where)));
  if (groupBy.length > 0) builder.groupBy(groupBy.map(expression));
  if (having !== true) builder.having(fragments.add(sqlOf(having)));
  if (orderBy.length > 0) builder.orderBy(orderBy.map(({ key, direction }) => ({ [expression(key)]: direction })));
  if (limit !== undefined) builder.limit(count(limit));
  if (offset !== undefined) builder.offset(count(offset));
  if (select.lock && !dialect.lockClause) builder.setLockMode(LockMode.PESSIMISTIC_WRITE);
  if (shares && !select.lock) builder.setLockMode(LockMode.PESSIMISTIC_READ);

  // All that the builder pastes is a literal limit or offset, and the discriminators that it takes from the model.
  const text = trusted(fragments.fill(builder.getFormattedQuery()));
  return select.lock && dialect.lockClause
    ? sql`${text} ${dialect.lockClause(from.alias, select.lock !== 'nowait')}`
    : text;
}
