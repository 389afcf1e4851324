import type { Expr, Grouping, Read } from '#checker';
import { test } from '../../sql/condition.js';
import { BOOLEAN, columnsOf, type Operand } from '../../sql/operand.js';
import { Select } from '../../sql/select.js';
import { sql, type Sql } from '../../sql/sql.js';
import { keyOf } from '../door/columns.js';
import { openRows, type Opened } from '../door/rows.js';
import { applyFilter, canRaise } from '../expression/risk.js';
import type { Grouped, Scope } from '../scope.js';
import { assertDetachable, detach, FENCE, unseenRows, type Tie } from './detach.js';
import { Groups } from './groups.js';

/** The rows of a read, or its groups, before they are ordered and paged. */
export interface Matches {
  readonly select: Select;
  readonly alias: Sql;
  readonly scope: Scope;
  /** Absent for groups. */
  readonly opened?: Opened;
  /** Columns that tell any two of them apart. */
  readonly identity: readonly Operand[];
  /** Set where they are detached: what ties each to the rows around the read. */
  readonly ties?: readonly Tie[];
  /** Where detached rows see those rows again, and not their copies. */
  readonly outside?: Scope;
}

/** `detached` asks for the matches of all the rows around the read at once. See detach.ts. */
export function matchesOf(scope: Scope, read: Read, detached = false): Matches {
  const { group } = read;
  const unseen = group !== undefined && unseenRows(scope, read).length > 0;
  if (unseen && group.keys.length === 0) return soleGroup(scope, read, group);
  const copies = detached || unseen ? detach(scope, read) : undefined;
  const opened = openRows(copies?.scope ?? scope, read.rows);
  const { source } = opened;
  copies?.joinTo(source.select);
  applyFilter(opened, read.filter);
  if (group) {
    const groups = groupsOf(scope, read, group, opened, copies?.ties);
    if (detached) assertDetachable(read);
    return detached ? groups : tiedBack(groups);
  }
  const identity = source.entity.key ? columnsOf(keyOf(opened.scope, source)) : [];
  const outside = copies && scope.withRow(read.rows.row, source);
  return {
    select: source.select,
    alias: source.alias,
    scope: opened.scope,
    opened,
    identity,
    ties: copies?.ties,
    outside,
  };
}

function tiedBack({ ties = [], ...matches }: Matches): Matches {
  for (const { inner, outer } of ties) matches.select.filter(test(sql`${inner.sql} = ${outer}`));
  return matches;
}

/** A group without keys needs no derived table: each of its aggregates can be a sub-select. */
function soleGroup(outer: Scope, read: Read, { having }: Grouping): Matches {
  const { rows, filter } = read;
  const group: Grouped = {
    column(expr) {
      if (expr.kind === 'groupKey') throw new Error('The group has no keys.');
      const operands = [filter, expr.where].filter((condition) => condition !== undefined);
      const where: Expr = { kind: 'and', operands, type: BOOLEAN };
      return outer.value({ kind: 'aggregate', name: expr.name, rows, value: expr.value, where, type: expr.type });
    },
  };
  const alias = outer.compilation.alias();
  const scope = within(outer, read, group);
  const select = new Select(outer.probe, { sql: sql`(select 1 as one)` }, alias);
  if (having) select.filter(scope.condition(having));
  return { select, alias, scope, identity: [] };
}

function groupsOf(outer: Scope, read: Read, { keys, having }: Grouping, rows: Opened, ties?: readonly Tie[]): Matches {
  const alias = outer.compilation.alias();
  const groups = new Groups(rows, keys, alias);
  const tied = ties?.map((tie) => ({ ...tie, inner: groups.groupedBy(tie.inner) }));
  // A limit keeps the database from moving a condition that can raise in among the rules.
  const fence = having && canRaise(outer, having) ? FENCE : sql``;
  // Its aggregates are known only once the items have been written.
  const table = {
    get sql(): Sql {
      return sql`(${groups.toSql()}${fence})`;
    },
  };
  const scope = within(outer, read, groups);
  const select = new Select(outer.probe, table, alias);
  if (having) select.filter(scope.condition(having));
  return { select, alias, scope, identity: groups.keys.flatMap(columnsOf), ties: tied };
}

function within(outer: Scope, { rows }: Read, group: Grouped): Scope {
  return outer.with({ groups: new Map(outer.place.groups).set(rows.row, group), select: undefined });
}
