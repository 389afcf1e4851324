import type { Read } from '#checker';
import type { Probe } from '../cache/dependencies.js';
import type { SqlStatement } from '../execute/driver.js';
import type { LookupOptions } from '../request/state.js';
import { test, when } from '../sql/condition.js';
import { sql, type Sql } from '../sql/sql.js';
import { Compilation, type Getter, type Setting } from './compilation.js';
import { conditionOf } from './expression/condition.js';
import { valueOf } from './expression/value.js';
import { listSelect } from './list/list.js';
import { matchesOf } from './list/matches.js';
import { windowOf } from './list/paging.js';
import type { Json } from './output/json.js';
import { outputJson } from './output/output.js';
import type { Present } from './output/presentation.js';
import { Scope, type Translator } from './scope.js';

/** A read as one SQL statement. It holds no value of any request, only ways to find them. */
export interface Plan {
  readonly statement: SqlStatement;
  readonly values: readonly Getter[];
  /** Absent where the database's JSON is the answer. */
  readonly present?: Present;
}

const MAX_PARENTS = 1e9;
const TRANSLATOR: Translator = { value: valueOf, condition: conditionOf, read: nestedRead };

export function compileRead(setting: Setting, probe: Probe, read: Read, options: LookupOptions): Plan {
  const { sight = 'caller', lock, forWrite, fetching } = options;
  const { limits } = setting;
  const compilation = new Compilation(setting, probe, forWrite ? limits.writes + 1 : limits.rows, fetching);
  const scope = new Scope(compilation, TRANSLATOR, { sight, rows: new Map(), groups: new Map() });
  const maxRows = fetching ? MAX_PARENTS : compilation.maxRows;
  const root = read.shape === 'list' ? listSelect(scope, read, maxRows, lock) : rowSelect(scope, read, lock);
  const { text, values } = compilation.parameters.render(withinSize(scope, root.sql), setting.dialect);
  return { statement: { text }, values, present: root.present };
}

function nestedRead(scope: Scope, read: Read): Json {
  if (read.shape === 'one') {
    const row = rowSelect(scope, read);
    return { ...row, sql: sql`(${row.sql})` };
  }
  // Lists of lists multiply, so they are stopped as soon as one is too large, well before the whole result is built.
  const list = listSelect(scope, read, scope.compilation.maxRows);
  return { ...list, sql: sql`(${list.nests && scope.dialect.correlates ? withinSize(scope, list.sql) : list.sql})` };
}

/** A select of at most one row, whose one column, `j`, is its JSON. */
function rowSelect(scope: Scope, read: Read, lock?: LookupOptions['lock']): Json {
  const matches = matchesOf(scope, read);
  const item = outputJson(matches.scope, read.output);
  const window = (read.limit ?? read.position) && windowOf(scope, read, 0, false);
  const skipped = window?.skipped ? sql` offset ${window.skipped}` : sql``;
  // A foreign key leads to one row anyway, but a small table is scanned, and the limit ends that at the match.
  const tail = sql` limit ${window?.taken ?? 1}${skipped}${lock ? scope.dialect.lock(lock, matches.alias) : sql``}`;
  return { ...item, sql: sql`${matches.select.toSql([sql`${item.sql} as j`])}${tail}` };
}

/** The select has a limit or an aggregate, so its JSON is built once however often it is named here. */
function withinSize(scope: Scope, select: Sql): Sql {
  const { dialect, compilation } = scope;
  const alias = compilation.alias();
  const size = dialect.bytes(sql`${alias}.j`);
  const tooLarge = test(sql`${size} > ${dialect.maxBytes(compilation.setting.limits.resultBytes)}`);
  return sql`select ${when(tooLarge, dialect.refuse('resultBytes', size), sql`${alias}.j`)} as j from (${select}) ${alias}`;
}
