import { type Expr, isWalk, type Relation, type RowSet } from '#checker';
import { exists } from '../../sql/condition.js';
import { sql } from '../../sql/sql.js';
import type { Source, SqlScope } from '../scope.js';
import { JoinPath } from './join-path.js';
import { isAmongRows } from './origins.js';
import { rowPolicy } from './row-policy.js';
import { arrivalOver } from './tables.js';

/** A table with its row policy applied, and the scope inside its select. */
export interface SourceScope {
  readonly source: Source;
  readonly scope: SqlScope;
}

/** Each row of the set, once. `filter` is one that the caller will apply: it only tells a walk which rows may need it. */
export function openRows(scope: SqlScope, rows: RowSet, filter?: Expr): SourceScope {
  const source = rows.from ? reach(scope, scope.source(rows.from), rows.steps) : all(scope, rows, filter);
  return { source, scope: scope.withRow(rows.row, source) };
}

/** Each row of the set, once for every path to it. That is enough for `exists`, and easier to plan. */
export function openJoinPath(scope: SqlScope, rows: RowSet, filter?: Expr): SourceScope {
  if (!rows.from) return openRows(scope, rows, filter);
  const source = new JoinPath(scope).along(scope.source(rows.from), rows.steps);
  return { source, scope: scope.withRow(rows.row, source) };
}

/** The same, joined into the select of the row that the set starts from. */
export function joinRows({ scope, source: start }: SourceScope, rows: RowSet): SourceScope {
  const source = new JoinPath(scope, start.select).along(start, rows.steps);
  return { source, scope: scope.withRow(rows.row, source) };
}

export function reach(scope: SqlScope, from: Source, steps: readonly Relation[]): Source {
  const last = steps.at(-1);
  if (!last) throw new Error('A set of related rows has at least one step.');
  if (steps.some(isWalk)) return reachByWalk(scope, from, steps);
  const arrival = steps.reduce(arrivalOver, from);
  // A rule may see rows that the page did not join.
  const projection = steps.length === 1 && scope.at.visibility === 'caller' ? from.projection : undefined;
  const target = new JoinPath(scope).add(last.target, arrival, (alias) => projection?.tableFor(last, alias));
  const inner = scope.with({ select: target.select });
  target.select.restrict(rowPolicy(inner, target, last));

  if (steps.length === 1 && scope.schema.link(last).join.kind === 'key') {
    new JoinPath(scope, target.select).link(from, last, target);
    return target;
  }
  // The intermediate tables go in an `exists`, so that they cannot multiply the rows.
  const cut = lastMeeting(steps);
  const start = cut > 0 ? reach(scope, from, steps.slice(0, cut)) : from;
  const path = new JoinPath(scope, cut > 0 ? start.select : undefined);
  const previous = steps.slice(cut, -1).reduce((source, step) => path.step(source, step), start);
  const between = path.link(previous, last, target);
  const reached = exists(between.toSql([sql`1`]));
  if (between.barrier === true) target.select.joinOn(reached);
  else target.select.restrict(reached);
  return target;
}

/** A walk must not be made again for each row that might lie beyond it, as it would be in an `exists`. */
function reachByWalk(scope: SqlScope, from: Source, steps: readonly Relation[]): Source {
  const end = new JoinPath(scope).along(from, steps);
  if (steps.slice(steps.findLastIndex(isWalk) + 1).every((step) => step.inverse?.many === false)) return end;
  const target = new JoinPath(scope).add(end.entity, steps.reduce(arrivalOver, from));
  target.select.restrict(isAmongRows(scope, target, end));
  return target;
}

/**
 * The number of steps up to the last table where several paths converge on one row and then fan out again, or 0.
 * Continuing from each such row once keeps the work a sum of the steps instead of their product.
 */
function lastMeeting(steps: readonly Relation[]): number {
  const [first, last] = [steps.findIndex((step) => step.many), steps.findLastIndex((step) => step.many)];
  return steps.findLastIndex((step, index) => index > first && index < last && step.inverse?.many !== false) + 1;
}

function all(scope: SqlScope, { row, reachedBy = [] }: RowSet, filter: Expr | undefined): Source {
  const provenance = { row, filter, rule: scope.at.rule, isReadable: scope.at.visibility === 'caller' };
  const source = new JoinPath(scope).add(row.entity, { onIsland: false, reachedBy, provenance });
  source.select.restrict(rowPolicy(scope.with({ select: source.select }), source));
  return source;
}
