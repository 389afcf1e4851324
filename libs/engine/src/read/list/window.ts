import type { Count, Read } from '#checker';
import { FcError, limitExceeded } from '#language';
import type { Facts } from '../../request/facts.js';
import { misfit } from '../../request/inputs.js';
import { sql, type Sql } from '../../sql/sql.js';
import { getterOf } from '../expression/given.js';
import type { Scope } from '../scope.js';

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
  const taken = limit && size ? written(scope, [limit], (facts) => size(facts) + extra) : sql`${maxRows + 1}`;
  if (position?.kind !== 'page' && position?.kind !== 'offset') return { limit: size, taken };

  const paged = position.kind === 'page';
  const count = counter(scope, position.value, position.kind, Number(paged));
  const offset: Counter = (facts) =>
    Math.min(paged ? (count(facts) - 1) * (size?.(facts) ?? 0) : count(facts), Number.MAX_SAFE_INTEGER);
  const skipped = written(scope, limit ? [limit, position.value] : [position.value], offset);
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
function written(scope: Scope, from: readonly Count[], count: Counter): Sql {
  if (from.every((each) => each.kind === 'constant')) return sql`${count(undefined as never)}`;
  return scope.dialect.count(scope.compilation.bind(count));
}
