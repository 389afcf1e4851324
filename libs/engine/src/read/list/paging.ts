import type { Count, Read } from '#checker';
import { FcError, limitExceeded } from '#language';
import { misfit } from '../../request/arguments.js';
import type { Facts } from '../../request/state.js';
import { and, or, sqlOf, test, type Condition } from '../../sql/condition.js';
import { join, sql, type Sql } from '../../sql/sql.js';
import { getterOf } from '../expression/bound-value.js';
import type { Scope } from '../scope.js';
import { rangesAfter, type Start } from './keyset.js';
import type { Matches } from './matches.js';
import { orderBy, sortable, type Key } from './order.js';

type Counter = (facts: Facts) => number;

/** The part of a list that `limit`, `page` and `offset` ask for. */
export interface Window {
  readonly limit?: Counter;
  readonly offset?: Counter;
  /** The numbers for SQL's `limit` and `offset`. */
  readonly taken: Sql;
  readonly skipped?: Sql;
}

/** Without a limit it takes one row more than a list may hold, so that a list which is too long is seen to be. */
export function windowOf(scope: Scope, { limit, position }: Read, maxRows: number, lookAhead: boolean): Window {
  const size = limit && limitOf(scope, limit);
  const extra = Number(lookAhead);
  const taken = limit && size ? countSql(scope, [limit], (facts) => size(facts) + extra) : sql`${maxRows + 1}`;
  if (position?.kind !== 'page' && position?.kind !== 'offset') return { limit: size, taken };

  const paged = position.kind === 'page';
  const count = counter(scope, position.value, position.kind, Number(paged));
  const offset: Counter = (facts) =>
    Math.min(paged ? (count(facts) - 1) * (size?.(facts) ?? 0) : count(facts), Number.MAX_SAFE_INTEGER);
  const skipped = countSql(scope, limit ? [limit, position.value] : [position.value], offset);
  return { limit: size, offset, taken, skipped };
}

function limitOf(scope: Scope, limit: Count): Counter {
  const count = counter(scope, limit, 'limit', 0);
  const {
    setting: { limits },
    maxRows,
  } = scope.compilation;
  return (facts) => {
    const size = count(facts);
    if (size > maxRows) throw limitExceeded('rows', limits, limit.kind === 'input' ? limit.span : undefined);
    return size;
  };
}

function counter(scope: Scope, count: Count, clause: string, least: number): Counter {
  const get = getterOf(scope, count);
  return (facts) => {
    const value = String(get(facts));
    if (/^\d+$/.test(value) && Number(value) >= least) return Math.min(Number(value), Number.MAX_SAFE_INTEGER);
    const fault = `must be a whole number from ${least}`;
    throw count.kind === 'input'
      ? misfit({ ...count, place: clause }, fault)
      : new FcError('INVALID_VALUE', `"${clause}" ${fault}.`);
  };
}

/** A number worked out from literals is written in, since the planner makes poor guesses about a bound limit. */
function countSql(scope: Scope, from: readonly Count[], count: Counter): Sql {
  if (from.every((each) => each.kind === 'constant')) return sql`${count(undefined as never)}`;
  return scope.dialect.count(scope.compilation.bind(count));
}

/** Which of the matches a list holds. */
export interface Slice {
  readonly order: readonly Key[];
  readonly window: Window;
  readonly start?: Start;
  /** The rows carry their sort keys, as `fc_key0` and so on. */
  readonly withKeys: boolean;
  /** Columns of joined rows that the items use. */
  readonly carried: readonly Sql[];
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
export function pagedRows(matches: Matches, slice: Slice, lock?: 'update' | 'share'): ListRows {
  const { alias, scope } = matches;
  const { correlates } = scope.dialect;
  const rows = page(matches, correlates ? slice : { ...slice, withKeys: true });
  const locked = lock ? sql`${rows}${scope.dialect.lock(lock, alias)}` : rows;
  return {
    orderBy: correlates
      ? sql``
      : orderBy(scope, slice.order, { column: (_, index) => keyColumn(alias, index), joining: true }),
    derived: true,
    select: (column) => sql`select ${column} from (${locked}) ${alias}`,
  };
}

/** All the matches, with no derived table. */
export function wholeRows({ select, scope }: Matches, { order }: Slice): ListRows {
  return {
    orderBy: orderBy(scope, order, { joining: true }),
    derived: false,
    select: (column) => select.toSql([column]),
  };
}

/** For matches that are detached: the rows of every parent are numbered, and each parent takes its page of them. */
export function rankedRows(matches: Matches, slice: Slice): ListRows {
  const { select, alias, scope, ties = [] } = matches;
  const { taken, skipped } = slice.window;
  const tied = ties.map(({ inner }) => inner.sql);
  const rank = sql`${alias}.fc_rank`;
  const columns = [
    ...pageColumns(matches, { ...slice, withKeys: true }),
    ...tied.map((column, index) => sql`${column} as fc_tie${index}`),
    sql`row_number() over (partition by ${join(tied)}${orderBy(scope, slice.order)}) as fc_rank`,
  ];
  const own = and([
    ...ties.map(({ outer }, index) => test(sql`${alias}.fc_tie${index} = ${outer}`)),
    test(skipped ? sql`${rank} between ${skipped} + 1 and ${skipped} + ${taken}` : sql`${rank} <= ${taken}`),
  ]);
  const rows = select.toSql(columns, or(rangesOf(matches, slice)));
  return {
    orderBy: sql` order by ${rank}`,
    derived: true,
    select: (column) => sql`select ${column} from (${rows}) ${alias} where ${sqlOf(own)}`,
  };
}

function page(matches: Matches, slice: Slice): Sql {
  const { select, alias, scope } = matches;
  const { order, window } = slice;
  const { sortsByName = false } = scope.dialect;
  const columns = pageColumns(matches, sortsByName ? { ...slice, withKeys: true } : slice);
  const sorted = orderBy(scope, order, sortsByName ? { column: (_, index) => sql`fc_key${index}` } : {});
  const within = (range: Condition): Sql => sql`${select.toSql(columns, range)}${sorted}`;
  const limit = sql` limit ${window.taken}`;
  const clauses = window.skipped ? sql`${limit} offset ${window.skipped}` : limit;
  const ranges = rangesOf(matches, slice);
  if (ranges.length < 2) return sql`${within(ranges[0] ?? false)}${clauses}`;
  const parts = ranges.map((range) => sql`select * from (${within(range)}${limit}) ${alias}`);
  const merged = orderBy(scope, order, { column: (_, index) => keyColumn(alias, index) });
  return sql`select * from (${join(parts, ' union all ')}) ${alias}${merged}${clauses}`;
}

function pageColumns({ alias }: Matches, { order, withKeys, carried }: Slice): Sql[] {
  const keys = withKeys ? order.map((key, index) => sql`${sortable(key)} as fc_key${index}`) : [];
  return [sql`${alias}.*`, sql`1 as fc_one`, ...keys, ...carried];
}

function rangesOf({ scope }: Matches, { order, start }: Slice): Condition[] {
  if (!start) return [true];
  return rangesAfter(scope, start.marks(order), start.inclusive).filter((range) => range !== false);
}
