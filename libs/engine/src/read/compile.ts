import type { EntityMetadata } from '@mikro-orm/core';
import { family, type Read } from '#checker';
import { dependOn, limitsOf, type Tracker } from '../cache/dependencies.js';
import type { SqlStatement } from '../execute/driver.js';
import type { LookupOptions } from '../request/state.js';
import { type Lock } from '../sql/select.js';
import { sql } from '../sql/sql.js';
import { Compilation, type CompilerContext, type Parameter } from './compilation.js';
import { conditionOf } from './expression/condition.js';
import { inTime } from './expression/time-limit.js';
import { valueOf } from './expression/value.js';
import { listSelect } from './list/list.js';
import { matchesOf } from './list/matches.js';
import { pageBoundsOf } from './list/paging.js';
import { streamSelect } from './list/stream.js';
import type { JsonSql } from './output/json.js';
import { outputJson } from './output/output.js';
import type { Present } from './output/presentation.js';
import { withinSize } from './output/size-guard.js';
import { type Compilers, SqlScope } from './scope.js';
import { type Watch, watchesOf } from './watch/watches.js';

/** A read as one SQL statement. It holds no value of any request, only getters for them. */
export interface QueryPlan {
  readonly statement: SqlStatement;
  readonly parameters: readonly Parameter[];
  /** The tables that it reads, those of rules and ORM filters included. The app's own SQL may read more. */
  readonly tables: readonly EntityMetadata[];
  /** Absent where the database's JSON is the answer. */
  readonly present?: Present;
  /** It fails where an item of a list is longer than its share of the result. */
  readonly isCapped: boolean;
  /** For a live query: the rows whose change can change its result. */
  readonly watches?: readonly Watch[];
  /** For a live query: its text as the dialect's `manyRuns` takes it. */
  readonly textForMany?: string;
}

const MAX_PARENTS = 1e9;
const COMPILERS: Compilers = { value: valueOf, condition: conditionOf, read: nestedRead };

export function compileRead(context: CompilerContext, tracker: Tracker, read: Read, options: LookupOptions): QueryPlan {
  const { visibility = 'caller', forWrite, batchedRead } = options;
  const lock = options.lock !== undefined && lockOf(context, tracker, read, options.lock === 'referrers');
  const limits = limitsOf(tracker);
  const latest = options.latest !== undefined && dependOn(tracker, (state) => state.lookup.latest === true);
  const compilation = new Compilation(
    context,
    tracker,
    forWrite ? limits.writes + 1 : limits.rows,
    batchedRead,
    latest,
  );
  const scope = new SqlScope(compilation, COMPILERS, { visibility, rows: new Map(), groups: new Map() });
  const root = options.streams ? streamSelect(scope, read) : wholeSelect(scope, read, lock);
  const { text, values } = compilation.parameters.render(root.sql, context.dialect);
  const { subselects, lookups, isCapped } = compilation;
  const tables = [...compilation.tables];
  const statement = {
    text,
    multiplies: !forWrite && subselects.size > 0 && (read.shape === 'list' || subselects.has('many')),
    lookups:
      forWrite || lookups.size === 0
        ? undefined
        : { tables: tables.map(({ tableName }) => tableName), columns: [...lookups] },
  };
  const plan = { statement, parameters: values, tables, present: root.present, isCapped };
  if (!options.live) return plan;
  const { manyRuns } = context.dialect;
  const textForMany = manyRuns && compilation.parameters.render(root.sql, manyRuns).text;
  return { ...plan, watches: watchesOf(scope), textForMany };
}

/** A select whose one value is the whole answer. */
function wholeSelect(scope: SqlScope, read: Read, lock: Lock): JsonSql {
  const { batchedRead, maxRows } = scope.compilation;
  const root =
    read.shape === 'list'
      ? listSelect(scope, read, batchedRead ? MAX_PARENTS : maxRows, lock)
      : rowSelect(scope, read, lock);
  return { ...root, sql: withinSize(scope, root.sql) };
}

/**
 * A lock on a row also stands for its details and links, which are in other tables. Under a fixed snapshot those cannot
 * be read anew, so there it must be the first lock since the snapshot, and waiting for another would be in vain.
 */
function lockOf({ schema }: CompilerContext, tracker: Tracker, { rows }: Read, coversReferrers: boolean): Lock {
  const coversOthers =
    coversReferrers ||
    family(rows.row.entity)
      .flatMap(({ members }) => [...members.values()])
      .some((each) => each.kind === 'relation' && (each.many || each.role === 'owned' || !schema.link(each).owning));
  return coversOthers && dependOn(tracker, (state) => state.lookup.fixedSnapshot === true) ? 'nowait' : true;
}

function nestedRead(scope: SqlScope, read: Read): JsonSql {
  scope.compilation.subselects.add(read.shape === 'one' && !read.group ? 'one' : 'many');
  if (read.shape === 'one') {
    const row = rowSelect(scope, read);
    return { ...row, sql: sql`(${row.sql})` };
  }
  // Lists of lists multiply, so where nothing else stops them, each is measured as soon as it is built.
  const list = listSelect(scope, read, scope.compilation.maxRows);
  const select = list.unguarded && scope.dialect.lateral ? withinSize(scope, list.sql) : list.sql;
  return { ...list, sql: inTime(scope, sql`(${select})`) };
}

/** A select of at most one row, whose one column, `j`, is its JSON. */
function rowSelect(scope: SqlScope, read: Read, lock: Lock = false): JsonSql {
  const matches = matchesOf(scope, read);
  const item = outputJson(matches.scope, read.output);
  const bounds = (read.limit ?? read.position) && pageBoundsOf(scope, read, 0, false);
  // A foreign key leads to one row anyway, but a small table is scanned, and the limit ends that at the match.
  const clauses = { limit: bounds?.limitSql ?? 1, offset: bounds?.offsetSql, lock };
  return { ...item, sql: matches.select.toSql([sql`${item.sql} as j`], clauses) };
}
