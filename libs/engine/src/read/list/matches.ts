import type { Expr, Grouping, Read } from '#checker';
import { test } from '../../sql/condition.js';
import { BOOLEAN, columnsOf, type Operand } from '../../sql/operand.js';
import type { SelectBuilder } from '../../sql/select-builder.js';
import { sql, type Sql } from '../../sql/sql.js';
import { applyFilter, canRaise } from '../expression/security-barrier.js';
import type { Grouped, SqlScope } from '../scope.js';
import { openRows, type SourceScope } from '../sources/rows.js';
import { keyOf } from '../sources/tables.js';
import {
  assertCanDecorrelate,
  decorrelate,
  NO_MERGE,
  outerRowsOutOfReach,
  type CorrelationKey,
} from './decorrelate.js';
import { Groups, pooledAggregate } from './groups.js';

/** The rows of a read, or its groups, before they are ordered and paged. */
export interface Matches {
  readonly select: SelectBuilder;
  readonly alias: Sql;
  readonly scope: SqlScope;
  /** Absent for groups. */
  readonly opened?: SourceScope;
  /** Columns that tell any two of them apart. */
  readonly identity: readonly Operand[];
  /** Set where they are decorrelated: the columns that match each to its outer rows. */
  readonly correlation?: readonly CorrelationKey[];
  /** For decorrelated rows, the scope that has the outer rows themselves, and not their copies. */
  readonly outside?: SqlScope;
}

/** With `decorrelated`, gives the matches of all outer rows at once. See decorrelate.ts. */
export function matchesOf(scope: SqlScope, read: Read, decorrelated = false): Matches {
  const { group } = read;
  const needsDecorrelation = group !== undefined && outerRowsOutOfReach(scope, read).length > 0;
  if (needsDecorrelation && group.keys.length === 0) return soleGroup(scope, read, group);
  const copies = decorrelated || needsDecorrelation ? decorrelate(scope, read) : undefined;
  const opened = openRows(copies?.scope ?? scope, read.rows, read.filter);
  const { source } = opened;
  copies?.joinTo(source.select);
  applyFilter(opened, read.filter);
  if (group) {
    const groups = groupsOf(scope, read, group, opened, copies?.correlation);
    if (decorrelated) assertCanDecorrelate(read);
    return decorrelated ? groups : correlated(groups);
  }
  const identity = source.entity.key ? columnsOf(keyOf(opened.scope, source)) : [];
  const outside = copies && scope.withRow(read.rows.row, source);
  return {
    select: source.select,
    alias: source.alias,
    scope: opened.scope,
    opened,
    identity,
    correlation: copies?.correlation,
    outside,
  };
}

/** What a derived table selects, so that it can stand for the matches under their alias. */
export function ownColumns({ alias, opened }: Matches): Sql[] {
  const depth = opened?.source.depth;
  return [sql`${alias}.*`, ...(depth && !depth.isInRow ? [depth.column] : [])];
}

function correlated({ correlation = [], ...matches }: Matches): Matches {
  for (const { inner, outer } of correlation) matches.select.filter(test(sql`${inner.sql} = ${outer}`));
  return matches;
}

/** A group without keys needs no derived table: each of its aggregates can be a sub-select. */
function soleGroup(outer: SqlScope, read: Read, { having }: Grouping): Matches {
  const { rows, filter } = read;
  const group: Grouped = {
    column(expr) {
      if (expr.kind === 'groupKey') throw new Error('The group has no keys.');
      const operands = [filter, expr.where].filter((condition) => condition !== undefined);
      const where: Expr = { kind: 'and', operands, type: BOOLEAN };
      const { name, value, fraction, type } = expr;
      return outer.value({ kind: 'aggregate', name, rows, value, where, fraction, type });
    },
    pooled: (expr) => pooledAggregate(outer, read, [], expr),
  };
  const alias = outer.compilation.alias();
  const scope = groupScope(outer, read, group);
  const select = outer.newSelect({ sql: sql`(select 1 as one)` }, alias);
  if (having) select.filter(scope.condition(having));
  return { select, alias, scope, identity: [] };
}

function groupsOf(
  outer: SqlScope,
  read: Read,
  { having }: Grouping,
  rows: SourceScope,
  correlation?: readonly CorrelationKey[],
): Matches {
  const alias = outer.compilation.alias();
  const groups = new Groups(outer, read, rows, alias);
  const keyColumns = correlation?.map((key) => ({ ...key, inner: groups.groupedBy(key.inner) }));
  // A limit keeps the database from moving a condition that can raise in among the rules.
  const limit = having && canRaise(outer, having) ? NO_MERGE : undefined;
  // Its aggregates are known only once the items have been written.
  const table = {
    get sql(): Sql {
      return sql`(${groups.toSql(limit)})`;
    },
  };
  const scope = groupScope(outer, read, groups);
  const select = outer.newSelect(table, alias);
  if (having) select.filter(scope.condition(having));
  return { select, alias, scope, identity: groups.keys.flatMap(columnsOf), correlation: keyColumns };
}

function groupScope(outer: SqlScope, { rows }: Read, group: Grouped): SqlScope {
  return outer.with({ groups: new Map(outer.at.groups).set(rows.row, group), select: undefined });
}
