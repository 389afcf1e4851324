import type { Entity, Relation, RowSet } from '#checker';
import { isStoredIn, type PivotJoin } from '../../schema/schema.js';
import { and, exists, type Condition } from '../../sql/condition.js';
import type { SelectBuilder } from '../../sql/select-builder.js';
import type { TableRef } from '../../sql/select.js';
import { sql, type Sql } from '../../sql/sql.js';
import type { Source, SqlScope } from '../scope.js';
import { keysMatch, pivotMatches } from './join-conditions.js';
import { filtersAt } from './orm-filters.js';
import { linkShows, pivotPolicy, rowPolicy } from './row-policy.js';
import { type Arrival, arrivalOver, newSource, rootTableOf, tableOf } from './tables.js';

/** A table with its row policy applied, and the scope inside its select. */
export interface SourceScope {
  readonly source: Source;
  readonly scope: SqlScope;
}

/** Each row of the set, once. */
export function openRows(scope: SqlScope, rows: RowSet): SourceScope {
  const source = rows.from ? reach(scope, scope.source(rows.from), rows.steps) : all(scope, rows);
  return { source, scope: scope.withRow(rows.row, source) };
}

/** Each row of the set, once for every path to it. That is enough for `exists`, and easier to plan. */
export function openJoinPath(scope: SqlScope, rows: RowSet): SourceScope {
  if (!rows.from) return openRows(scope, rows);
  const path = new JoinPath(scope);
  const source = rows.steps.reduce((from, step) => path.step(from, step), scope.source(rows.from));
  return { source, scope: scope.withRow(rows.row, source) };
}

/** The same, joined into the select of the row that the set starts from. */
export function joinRows({ scope, source: start }: SourceScope, rows: RowSet): SourceScope {
  const path = new JoinPath(scope, start.select);
  const source = rows.steps.reduce((from, step) => path.step(from, step), start);
  return { source, scope: scope.withRow(rows.row, source) };
}

export function reach(scope: SqlScope, from: Source, steps: readonly Relation[]): Source {
  const last = steps.at(-1);
  if (!last) throw new Error('A set of related rows has at least one step.');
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

/**
 * The number of steps up to the last table where several paths converge on one row and then fan out again, or 0.
 * Continuing from each such row once keeps the work a sum of the steps instead of their product.
 */
function lastMeeting(steps: readonly Relation[]): number {
  const [first, last] = [steps.findIndex((step) => step.many), steps.findLastIndex((step) => step.many)];
  return steps.findLastIndex((step, index) => index > first && index < last && step.inverse?.many !== false) + 1;
}

function all(scope: SqlScope, { row, reachedBy = [] }: RowSet): Source {
  const source = new JoinPath(scope).add(row.entity, { onIsland: false, reachedBy });
  source.select.restrict(rowPolicy(scope.with({ select: source.select }), source));
  return source;
}

/** A pivot row that is a detail of `from` is on its island. */
export function pivotArrival(scope: SqlScope, { entity, enter }: PivotJoin, from: Source): Arrival {
  const owned = entity?.parent && isStoredIn(scope.schema, entity.parent, enter.to) ? entity.parent.inverse : undefined;
  return owned ? arrivalOver(from, owned) : { onIsland: false, reachedBy: [] };
}

/** Joins the tables along a path in one select. */
class JoinPath {
  constructor(
    private readonly scope: SqlScope,
    private select?: SelectBuilder,
  ) {}

  step(from: Source, relation: Relation): Source {
    const to = this.add(relation.target, arrivalOver(from, relation));
    this.link(from, relation, to);
    to.select.restrict(rowPolicy(this.scope.with({ select: to.select }), to, relation));
    return to;
  }

  add(entity: Entity, arrival: Arrival, projected?: (alias: Sql) => TableRef | undefined): Source {
    const alias = this.scope.compilation.alias();
    const table = projected?.(alias) ?? rootTableOf(this.scope, entity);
    return newSource(entity, alias, this.include(table, alias), arrival);
  }

  link(from: Source, relation: Relation, to: Source): SelectBuilder {
    const { join } = this.scope.schema.link(relation);
    const pivot = join.kind === 'pivot' ? this.pivot(join, from) : undefined;
    const select = this.select ?? to.select;
    const scope = this.scope.with({ select });
    if (join.kind === 'key') select.joinOn(keysMatch(scope, relation, join, from, to));
    else if (pivot) select.joinOn(pivotMatches(scope, join, from, pivot.alias, to));
    select.restrict(and([linkShows(scope, relation, from, to), pivot?.shows ?? true]));
    return select;
  }

  private pivot(join: PivotJoin, from: Source): { alias: Sql; shows: Condition } {
    const { meta, entity } = join;
    if (entity) {
      const source = this.add(entity, pivotArrival(this.scope, join, from));
      return { alias: source.alias, shows: pivotPolicy(this.scope.with({ select: source.select }), join, source) };
    }
    const alias = this.scope.compilation.alias();
    this.include(tableOf(this.scope, meta), alias);
    // A filter for all entities is not meant for a bare pivot table, which lacks its columns.
    const filtered = this.scope.at.visibility !== 'all' && Object.keys(meta.filters).length > 0;
    return { alias, shows: !filtered || filtersAt(this.scope, alias, meta) };
  }

  private include(table: TableRef, alias: Sql): SelectBuilder {
    this.select?.innerJoin(table, alias);
    return (this.select ??= this.scope.newSelect(table, alias));
  }
}
