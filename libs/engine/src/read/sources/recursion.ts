import type { Relation, Walk } from '#checker';
import type { Column } from '../../schema/schema.js';
import { and, not, test, when, type Condition } from '../../sql/condition.js';
import { isNullOperand } from '../../sql/operand.js';
import { sql, type Sql } from '../../sql/sql.js';
import { bindValue } from '../expression/bound-value.js';
import type { Source, SqlScope } from '../scope.js';
import { type Follow, originsOf } from './origins.js';
import { mask } from './row-policy.js';
import { arrivalOver, columnAt, newSource, quote, rootTableOf } from './tables.js';

/** One `deep(...)`, from the rows of one source. */
export interface WalkFrom {
  readonly scope: SqlScope;
  readonly from: Source;
  /** They end in `walk`. */
  readonly steps: readonly Relation[];
  readonly walk: Walk;
  /** Where it cannot see the row that it starts from, and so starts from many: the names for the columns of their keys. */
  readonly origins: readonly Sql[];
  readonly follow: Follow;
}

/**
 * How a recursion ends, although the rows may form a cycle.
 * - `tree`: each row has one way in, so a cycle passes through the row that the walk starts from, and stops there.
 * - `chain`: any other walk along a foreign key. Each path remembers its row at the last power of two, and stops when
 *   it meets that again (Brent's method).
 * - `set`: any graph. `union` drops a row that it has had, which it can only while the rows carry no depth.
 * - `levels`: any graph, with each row once for each depth that it is found at, up to a bound.
 */
export type Method = 'tree' | 'chain' | 'set' | 'levels';

export interface Bounds {
  /** The greatest depth, beside the walk's own. */
  readonly depth?: Sql;
  /** Without this, there are no rows. */
  readonly when?: Condition;
}

/** A column of the recursion, with its value for the first rows and for each further one. */
interface Carried {
  readonly name: Sql;
  readonly first: Sql;
  readonly next: Sql;
}

/** A select of each row of the walk once: its origin, its key under the table's own names, and its least depth. */
export function walkedRows(plan: WalkFrom, method: Method, depthName: Sql, bounds: Bounds = {}): Sql {
  const { scope, walk, origins } = plan;
  const [name, alias] = [scope.compilation.alias(), scope.compilation.alias()];
  const keys = [...origins.map((each) => sql`${alias}.${each}`), ...keyAt(scope, alias, walk.target)];
  const isOnce = method === 'tree' || method === 'set';
  const depth = method === 'set' ? sql`1` : isOnce ? sql`${alias}.fc_depth` : sql`min(${alias}.fc_depth)`;
  return scope.render({
    with: [{ name, query: recursion(plan, method, name, bounds), recursive: true }],
    columns: [...keys, sql`${depth} as ${depthName}`],
    from: { table: { sql: name }, alias },
    groupBy: isOnce ? [] : keys,
  });
}

/** A select of the whole rows of a `tree`, each with its depth. */
export function treeRows(plan: WalkFrom, depthName: Sql): Sql {
  const { scope, from, steps, walk, follow } = plan;
  const [name, alias] = [scope.compilation.alias(), scope.compilation.alias()];
  const first = follow(scope, undefined, from, [walk.repeats]);
  const last = newSource(walk.target, alias, scope.newSelect({ sql: name }, alias), steps.reduce(arrivalOver, from));
  const next = follow(scope, last.select, last, [walk.repeats]);
  const depth = sql`${alias}.${depthName}`;
  const isStart = allEqual(keyAt(scope, alias, walk.target), keyAt(scope, from.alias, from.entity));
  const firstRows = first.select.toSql([sql`${first.alias}.*`, sql`1 as ${depthName}`], { where: begins(plan) });
  const nextRows = next.select.toSql([sql`${next.alias}.*`, sql`${depth} + 1`], {
    where: and([mayGoOn(scope), isBelowMost(plan, depth), not(isStart)]),
  });
  const query = scope.compilation.union([firstRows, nextRows], 'union all');
  return scope.render({
    with: [{ name, query, recursive: true }],
    columns: [sql`*`],
    from: { table: { sql: name }, alias },
  });
}

/** Where a statement cannot be stopped from outside, each step tests whether to go on. */
export function mayGoOn({ dialect, compilation }: SqlScope): Condition {
  return dialect.inProcess?.inTime?.(compilation.remainingMs) ?? true;
}

export function keyAt(scope: SqlScope, alias: Sql, entity: Source['entity']): Sql[] {
  return scope.schema.table(entity).key.map((column) => columnAt(scope, alias, column));
}

export function allEqual(left: readonly Sql[], right: readonly Sql[]): Condition {
  return and(left.map((column, index) => test(sql`${column} = ${right[index] as Sql}`)));
}

function recursion(plan: WalkFrom, method: Method, name: Sql, bounds: Bounds): Sql {
  const { scope, from, steps, walk, origins, follow } = plan;
  const { compilation } = scope;
  const start = origins.length > 0 ? originsOf(scope, from, follow) : from;
  const first = follow(scope, start === from ? undefined : start.select, start, steps.with(-1, walk.repeats));
  const alias = compilation.alias();
  const last = lastRow(plan, name, alias);
  const next = follow(scope, last.select, last, [walk.repeats]);

  const kept = (column: Sql, value: Sql): Carried => ({ name: column, first: value, next: sql`${alias}.${column}` });
  const keyOf = (each: Sql): Sql[] => keyAt(scope, each, walk.target);
  const startKey = keyAt(scope, start.alias, from.entity);
  const origin = origins.map((column, index) => kept(column, startKey[index] as Sql));
  const key = scope.schema.table(walk.target).key.map((column) => ({
    name: quote(scope, column.name),
    first: columnAt(scope, first.alias, column),
    next: columnAt(scope, next.alias, column),
  }));
  const columns = [...origin, ...key];
  const goesOn = [mayGoOn(scope)];

  const depth = sql`${alias}.fc_depth`;
  if (method !== 'set') {
    columns.push({ name: sql`fc_depth`, first: sql`1`, next: sql`${depth} + 1` });
    goesOn.push(isBelowMost(plan, depth));
  }
  if (method === 'tree')
    goesOn.push(not(allEqual(keyOf(alias), origin.length > 0 ? origin.map((each) => each.next) : startKey)));
  if (method === 'chain') {
    const isPowerOfTwo = test(sql`(${depth} & (${depth} - 1)) = 0`);
    const marks = keyOf(first.alias).map((value, index) => kept(sql`fc_mark${index}`, value));
    columns.push(
      ...marks.map((mark, index) => ({ ...mark, next: when(isPowerOfTwo, keyOf(alias)[index] as Sql, mark.next) })),
    );
    goesOn.push(
      not(
        allEqual(
          keyOf(next.alias),
          marks.map((mark) => mark.next),
        ),
      ),
    );
  }
  if (bounds.depth) {
    columns.push(kept(sql`fc_bound`, bounds.depth));
    goesOn.push(test(sql`${depth} < ${alias}.fc_bound`));
  }

  const firstRows = first.select.toSql(
    columns.map((column) => sql`${column.first} as ${column.name}`),
    { where: and([bounds.when ?? true, begins(plan)]) },
  );
  const nextRows = next.select.toSql(
    columns.map((column) => column.next),
    { where: and(goesOn) },
  );
  return compilation.union([firstRows, nextRows], method === 'tree' ? 'union all' : 'union');
}

/** The row that the next step is taken from. Where that takes only its key, the recursion's own row stands for it. */
function lastRow({ scope, from, steps, walk: { target, repeats } }: WalkFrom, name: Sql, alias: Sql): Source {
  const select = scope.newSelect({ sql: name }, alias);
  const arrival = steps.reduce(arrivalOver, from);
  const bare = newSource(target, alias, select, arrival);
  const { join, owning } = scope.schema.link(repeats);
  const near =
    join.kind === 'pivot' ? join.enter.from : [...join.from, ...(owning && join.fixed ? [join.fixed.column] : [])];
  const isKey = ({ name: own, formula }: Column): boolean =>
    !formula && scope.schema.table(target).key.some((part) => part.name === own);
  if (near.every(isKey) && mask(scope.withoutJoins(), bare, repeats) === true) return bare;

  const whole = newSource(target, scope.compilation.alias(), select, arrival);
  select.innerJoin(rootTableOf(scope, target), whole.alias);
  select.joinOn(allEqual(keyAt(scope, whole.alias, target), keyAt(scope, alias, target)));
  return whole;
}

function begins(plan: WalkFrom): Condition {
  return !plan.walk.most || isBelowMost(plan, sql`0`);
}

/** One step more than the limit is taken, to find that there is one. */
function isBelowMost({ scope, walk }: WalkFrom, depth: Sql): Condition {
  const limit = scope.compilation.limits.rows + 1;
  if (!walk.most) return test(sql`${depth} < ${limit}`);
  const most = bindValue(scope, walk.most, (given) => String(Math.min(Number(given), limit)));
  return !isNullOperand(most) && test(sql`${depth} < ${most.sql}`);
}
