import { type Entity, isWalk, type Relation } from '#checker';
import { isStoredIn, type PivotJoin } from '../../schema/schema.js';
import { and, type Condition } from '../../sql/condition.js';
import type { SelectBuilder } from '../../sql/select-builder.js';
import type { TableRef } from '../../sql/select.js';
import type { Sql } from '../../sql/sql.js';
import type { Source, SqlScope } from '../scope.js';
import { keysMatch, pivotMatches } from './join-conditions.js';
import type { Follow } from './origins.js';
import { filtersAt } from './orm-filters.js';
import { linkShows, pivotPolicy, rowPolicy } from './row-policy.js';
import { type Arrival, arrivalOver, newSource, rootTableOf, tableOf } from './tables.js';
import { WalkTable } from './walk.js';

/** A pivot row that is a detail of `from` is on its island. */
export function pivotArrival(scope: SqlScope, { entity, enter }: PivotJoin, from: Source): Arrival {
  const owned = entity?.parent && isStoredIn(scope.schema, entity.parent, enter.to) ? entity.parent.inverse : undefined;
  return owned ? arrivalOver(from, owned) : { onIsland: false, reachedBy: [] };
}

/** Joins the tables along a path in one select. */
export class JoinPath {
  constructor(
    private readonly scope: SqlScope,
    private select?: SelectBuilder,
  ) {}

  along(from: Source, steps: readonly Relation[]): Source {
    const walked = steps.findLastIndex(isWalk) + 1;
    const start = walked > 0 ? this.walk(from, steps.slice(0, walked)) : from;
    return steps.slice(walked).reduce((source, step) => this.step(source, step), start);
  }

  step(from: Source, relation: Relation): Source {
    const to = this.add(relation.target, arrivalOver(from, relation));
    this.link(from, relation, to);
    to.select.restrict(rowPolicy(this.scope.with({ select: to.select }), to, relation));
    return to;
  }

  add(entity: Entity, arrival: Arrival, projected?: (alias: Sql) => TableRef | undefined): Source {
    const alias = this.scope.compilation.alias();
    const table = projected?.(alias) ?? rootTableOf(this.scope, entity, arrival.provenance);
    return newSource(entity, alias, this.include(table, alias), arrival);
  }

  link(from: Source, relation: Relation, to: Source): SelectBuilder {
    const { join } = this.scope.schema.link(relation);
    const pivot = join.kind === 'pivot' ? this.pivot(relation, join, from) : undefined;
    const select = this.select ?? to.select;
    const scope = this.scope.with({ select });
    if (join.kind === 'key') select.joinOn(keysMatch(scope, relation, join, from, to));
    else if (pivot) select.joinOn(pivotMatches(scope, join, from, pivot.alias, to));
    select.restrict(and([linkShows(scope, relation, from, to), pivot?.shows ?? true]));
    return select;
  }

  /** The walk has applied the policy of its rows. */
  private walk(from: Source, steps: readonly Relation[]): Source {
    const follow: Follow = (scope, select, start, path) => new JoinPath(scope, select).along(start, path);
    const walk = new WalkTable(this.scope, from, steps, from.select === this.select, follow);
    const { isInRow } = walk.depth;
    const target = this.add((steps.at(-1) as Relation).target, steps.reduce(arrivalOver, from), () =>
      isInRow ? walk : undefined,
    );
    if (!isInRow) {
      target.select.innerJoin(walk, walk.alias);
      target.select.restrict(walk.reaches(target));
    }
    return { ...target, depth: walk.depth };
  }

  private pivot(relation: Relation, join: PivotJoin, from: Source): { alias: Sql; shows: Condition } {
    const { meta, entity } = join;
    if (entity) {
      const source = this.add(entity, pivotArrival(this.scope, join, from));
      return { alias: source.alias, shows: pivotPolicy(this.scope.with({ select: source.select }), join, source) };
    }
    const alias = this.scope.compilation.alias();
    this.include(tableOf(this.scope, meta, arrivalOver(from, relation).provenance), alias);
    // A filter for all entities is not meant for a bare pivot table, which lacks its columns.
    const filtered = this.scope.at.visibility !== 'all' && Object.keys(meta.filters).length > 0;
    return { alias, shows: !filtered || filtersAt(this.scope, alias, meta) };
  }

  private include(table: TableRef, alias: Sql): SelectBuilder {
    this.select?.innerJoin(table, alias);
    return (this.select ??= this.scope.newSelect(table, alias));
  }
}
