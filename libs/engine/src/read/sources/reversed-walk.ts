import { type Exists, type Expr, isWalk, type Row, rowUsedBy, someExpr, visitExpr, type Walk } from '#checker';
import { exists, test, truthOf, type Condition } from '../../sql/condition.js';
import { row, sql, type Sql } from '../../sql/sql.js';
import type { Source, SqlScope } from '../scope.js';
import { JoinPath } from './join-path.js';
import { areFew } from './origins.js';
import { allEqual, keyAt, mayGoOn } from './recursion.js';
import { rowPolicy } from './row-policy.js';
import { arrivalOver } from './tables.js';

/*
 * `some(deep(parent), owner == 7)` over many rows would walk up from each of them. Turned around, it is one walk, down
 * from the rows that meet the condition, and a look-up in its result for each row.
 */

/** Whether the test can be turned around, and would gain by it. */
export function isReversible(scope: SqlScope, { rows, where }: Exists): boolean {
  const walk = rows.steps.at(-1);
  if (!rows.from || !where || !walk || !isWalk(walk) || walk.most || !dependsOnlyOn(where, rows.row)) return false;
  return !areFew(scope, scope.source(rows.from).provenance);
}

export function reversedWalk(scope: SqlScope, { rows, where }: Exists): Condition {
  const { compilation } = scope;
  const { repeats, target } = rows.steps.at(-1) as Walk;
  const from = scope.source(rows.from as Row);
  const arrival = { ...rows.steps.reduce(arrivalOver, from), provenance: undefined };
  const keyOf = (source: Source): Sql[] => keyAt(scope, source.alias, target);
  const readable = (path: JoinPath): Source => {
    const source = path.add(target, arrival);
    source.select.restrict(rowPolicy(scope.with({ select: source.select }), source, repeats));
    return source;
  };

  const found = readable(new JoinPath(scope));
  found.select.filter(scope.withRow(rows.row, found).condition(where as Expr));

  const [name, alias] = [compilation.alias(), compilation.alias()];
  const path = new JoinPath(scope, scope.newSelect({ sql: name }, alias));
  const known = path.add(target, arrival);
  known.select.joinOn(allEqual(keyOf(known), keyAt(scope, alias, target)));
  const before = readable(path);
  path.link(before, repeats, known);

  const members = [found.select.toSql(keyOf(found)), before.select.toSql(keyOf(before), { where: mayGoOn(scope) })];
  // PostgreSQL hashes the rows only if it expects few, as it does of distinct ones, and as long as the test stays no join.
  const leading = scope.render({
    with: [{ name, query: compilation.union(members, 'union'), recursive: true }],
    distinct: true,
    columns: keyAt(scope, alias, target),
    from: { table: { sql: name }, alias },
  });
  const first = new JoinPath(scope).along(from, rows.steps.with(-1, repeats));
  return exists(
    first.select.toSql([sql`1`], { where: test(truthOf(test(sql`${row(keyOf(first))} in (${leading})`))) }),
  );
}

/** Apart from the rows of its own collections, and without the row's depth. */
function dependsOnlyOn(condition: Expr, own: Row): boolean {
  const inside = new Set([undefined, own]);
  visitExpr(condition, { expr: (expr) => 'rows' in expr && inside.add(expr.rows.row) });
  return !someExpr(condition, (expr) => !inside.has(rowUsedBy(expr)) || (expr.kind === 'depth' && expr.row === own));
}
