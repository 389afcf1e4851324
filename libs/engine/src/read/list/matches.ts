import type { Grouping, Read } from '#checker';
import { columnsOf, type Operand } from '../../sql/operand.js';
import { Select } from '../../sql/select.js';
import { sql, type Sql } from '../../sql/sql.js';
import { keyOf } from '../door/columns.js';
import { openRows, type Opened } from '../door/rows.js';
import { applyFilter, canRaise } from '../expression/risk.js';
import type { Scope } from '../scope.js';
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
}

export function matchesOf(scope: Scope, read: Read): Matches {
  const opened = openRows(scope, read.rows);
  applyFilter(opened, read.filter);
  if (read.group) return groupsOf(scope, read, read.group, opened);
  const { source } = opened;
  const identity = source.entity.key ? columnsOf(keyOf(opened.scope, source)) : [];
  return { select: source.select, alias: source.alias, scope: opened.scope, opened, identity };
}

function groupsOf(outer: Scope, read: Read, { keys, having }: Grouping, rows: Opened): Matches {
  const alias = outer.compilation.alias();
  const groups = new Groups(rows, keys, alias);
  // A limit keeps the database from moving a condition that can raise in among the rules.
  const fence = having && canRaise(outer, having) ? sql` limit 9223372036854775807` : sql``;
  // Its aggregates are known only once the items have been written.
  const table = {
    get sql(): Sql {
      return sql`(${groups.toSql()}${fence})`;
    },
  };
  const select = new Select(outer.probe, table, alias);
  const scope = outer.with({ groups: new Map(outer.place.groups).set(read.rows.row, groups), select: undefined });
  if (having) select.filter(scope.condition(having));
  return { select, alias, scope, identity: groups.keys.flatMap(columnsOf) };
}
