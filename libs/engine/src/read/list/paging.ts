import type { Count, Read } from '#checker';
import { FcError, limitExceeded } from '#language';
import { typeMismatch } from '../../request/arguments.js';
import type { RequestState } from '../../request/state.js';
import { and, or, test } from '../../sql/condition.js';
import { derivedTable, orderClause, type Join, type Lock, type RowCount, type SelectNode } from '../../sql/select.js';
import { join, sql, type Sql } from '../../sql/sql.js';
import { getterOf } from '../expression/bound-value.js';
import type { SqlScope } from '../scope.js';
import type { Start } from './keyset.js';
import { type Matches, ownColumns } from './matches.js';
import { orderTerms, sortable, type OrderKey } from './order.js';
import { leadingRanges, rangesFrom, type Range } from './ranges.js';

type Counter = (state: RequestState) => number;

/** The part of a list that `limit`, `page` and `offset` ask for. */
export interface PageBounds {
  readonly limit?: Counter;
  readonly offset?: Counter;
  /** The numbers for SQL's `limit` and `offset`. */
  readonly limitSql: RowCount;
  readonly offsetSql?: RowCount;
}

/** Without a limit it fetches one row more than a list may hold, to detect a list that is too long. */
export function pageBoundsOf(
  scope: SqlScope,
  { limit, position }: Read,
  maxRows: number,
  lookAhead: boolean,
  isExported = false,
): PageBounds {
  const size = limit && limitOf(scope, limit, isExported);
  const extra = Number(lookAhead);
  const limitSql = limit && size ? countSql(scope, [limit], (state) => size(state) + extra) : maxRows + 1;
  if (position?.kind !== 'page' && position?.kind !== 'offset') return { limit: size, limitSql };

  const paged = position.kind === 'page';
  const count = counter(scope, position.value, position.kind, Number(paged));
  const offset: Counter = (state) =>
    Math.min(paged ? (count(state) - 1) * (size?.(state) ?? 0) : count(state), Number.MAX_SAFE_INTEGER);
  const offsetSql = countSql(scope, limit ? [limit, position.value] : [position.value], offset);
  return { limit: size, offset, limitSql, offsetSql };
}

function limitOf(scope: SqlScope, limit: Count, isExported: boolean): Counter {
  const count = counter(scope, limit, 'limit', 0);
  const { limits, maxRows } = scope.compilation;
  const [name, most] = isExported ? (['exportRows', limits.exportRows] as const) : (['rows', maxRows] as const);
  return (state) => {
    const size = count(state);
    if (size > most) throw limitExceeded(name, limits, limit.kind === 'input' ? limit.span : undefined);
    return size;
  };
}

function counter(scope: SqlScope, count: Count, clause: string, least: number): Counter {
  const get = getterOf(scope, count);
  return (state) => {
    const value = String(get(state));
    if (/^\d+$/.test(value) && Number(value) >= least) return Math.min(Number(value), Number.MAX_SAFE_INTEGER);
    const fault = `must be a whole number from ${least}`;
    throw count.kind === 'input'
      ? typeMismatch({ ...count, place: clause }, fault)
      : new FcError('INVALID_VALUE', `"${clause}" ${fault}.`);
  };
}

/** A number worked out from literals is written in, since the planner makes poor guesses about a bound limit. */
function countSql(scope: SqlScope, from: readonly Count[], count: Counter): RowCount {
  if (from.every((each) => each.kind === 'constant')) return count(undefined as never);
  return scope.dialect.count(scope.compilation.bind(count));
}

/** Which of the matches a list holds. */
export interface Slice {
  readonly order: readonly OrderKey[];
  readonly bounds: PageBounds;
  readonly start?: Start;
  /** The rows expose their sort keys, as `fc_key0` and so on. */
  readonly withKeys: boolean;
  /** Columns of joined rows that the items use. */
  readonly projected: readonly Sql[];
  /** What the items need joined to the rows of the page. */
  readonly joins?: readonly Join[];
}

/** The rows of a list, under the alias of their matches, ready to be joined into one text. */
export interface ListRows {
  /** For the aggregate, where the rows do not arrive in order. */
  readonly orderBy: Sql;
  /** Whether they have the column `fc_one`. */
  readonly derived: boolean;
  select(column: Sql): Sql;
}

export function keyColumn(alias: Sql, index: number): Sql {
  return sql`${alias}.fc_key${index}`;
}

/** An inner select orders and pages the rows, so children are read only for the rows of the page. */
export function pagedRows(matches: Matches, slice: Slice, lock: Lock): ListRows {
  const { alias, scope } = matches;
  const { keepsDerivedOrder } = scope.dialect;
  const rows = page(matches, keepsDerivedOrder ? slice : { ...slice, withKeys: true }, lock);
  const column = (_: OrderKey, index: number): Sql => keyColumn(alias, index);
  return {
    orderBy: orderClause(keepsDerivedOrder ? [] : orderTerms(scope, slice.order, { column, joining: true })),
    derived: true,
    select: (column) => scope.render({ columns: [column], from: derivedTable(rows, alias), joins: slice.joins }),
  };
}

/** All the matches, with no derived table. */
export function wholeRows({ select, scope }: Matches, { order }: Slice): ListRows {
  return {
    orderBy: orderClause(orderTerms(scope, order, { joining: true })),
    derived: false,
    select: (column) => select.toSql([column]),
  };
}

/** For decorrelated matches: the rows of every parent are numbered, and each parent takes its page of them. */
export function rankedRows(matches: Matches, slice: Slice): ListRows {
  const { select, alias, scope, correlation = [] } = matches;
  const { limitSql, offsetSql } = slice.bounds;
  const keyColumns = correlation.map(({ inner }) => inner.sql);
  const rank = sql`${alias}.fc_rank`;
  const columns = [
    ...pageColumns(matches, { ...slice, withKeys: true }),
    ...keyColumns.map((column, index) => sql`${column} as fc_correlation${index}`),
    sql`row_number() over (partition by ${join(keyColumns)}${orderClause(orderTerms(scope, slice.order))}) as fc_rank`,
  ];
  const own = and([
    ...correlation.map(({ outer }, index) => test(sql`${alias}.fc_correlation${index} = ${outer}`)),
    test(
      offsetSql ? sql`${rank} between ${offsetSql} + 1 and ${offsetSql} + ${limitSql}` : sql`${rank} <= ${limitSql}`,
    ),
  ]);
  const rows = select.toSql(columns, {
    where: or(rangesFrom(scope, slice.order, slice.start).map(({ where }) => where)),
  });
  return {
    orderBy: sql` order by ${rank}`,
    derived: true,
    select: (column) => scope.render({ columns: [column], from: derivedTable(rows, alias), where: own }),
  };
}

function page(matches: Matches, slice: Slice, lock: Lock): Sql {
  const { select, alias, scope } = matches;
  const { order, bounds } = slice;
  const { sortsByName = false } = scope.dialect;
  const { limitSql: limit, offsetSql: offset } = bounds;
  const ranges = (bounds.limit ? leadingRanges : rangesFrom)(scope, order, slice.start);
  const withKeys = slice.withKeys || sortsByName || ranges.length > 1;
  const rowsOf = ({ where, order }: Range, clauses: Pick<SelectNode, 'limit' | 'offset' | 'lock'>): Sql => {
    const orderBy = orderTerms(scope, order, sortsByName ? { column: (_, index) => sql`fc_key${index}` } : {});
    return select.toSql(pageColumns(matches, { ...slice, order, withKeys }), { where, orderBy, ...clauses });
  };
  if (ranges.length < 2) return rowsOf(ranges[0] ?? { where: false, order }, { limit, offset, lock });

  const all = (rows: Sql): SelectNode => ({ columns: [sql`*`], from: derivedTable(rows, alias) });
  const reach = offset ? sql`${limit} + ${offset}` : limit;
  const parts = ranges.map((range) => scope.render(all(rowsOf(range, { limit: reach }))));
  const merged = orderTerms(scope, order, { column: (_, index) => keyColumn(alias, index) });
  return scope.render({ ...all(join(parts, ' union all ')), orderBy: merged, limit, offset, lock });
}

function pageColumns(matches: Matches, { order, withKeys, projected }: Slice): Sql[] {
  const keys = withKeys ? order.map((key, index) => sql`${sortable(key)} as fc_key${index}`) : [];
  return [...ownColumns(matches), sql`1 as fc_one`, ...keys, ...projected];
}
