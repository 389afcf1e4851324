import type { Relation, RowPath } from '#checker';
import type { KeyJoin } from '../../schema/schema.js';
import { and, not, when, type Condition } from '../../sql/condition.js';
import { nullTest, tuple, wrap, type Operand } from '../../sql/operand.js';
import { sql } from '../../sql/sql.js';
import type { SqlScope, Source } from '../scope.js';
import { keysMatch } from './join-conditions.js';
import { oldReference, wasStored } from './old-values.js';
import { linkShows, rowPolicy } from './row-policy.js';
import { reach } from './rows.js';
import { arrivalOver, columnOf, keyOf, newSource, rootTableOf } from './tables.js';

type Use = (scope: SqlScope, source: Source) => Operand;

/** A value of the row that a path of references leads to. Null where a row on the way is missing or unreadable. */
export function atEndOf(scope: SqlScope, path: RowPath, use: Use): Operand {
  return follow(scope, scope.source(path.row), path.steps, use);
}

/** `@id`, or a reference used as a value. */
export function idOf(scope: SqlScope, path: RowPath): Operand {
  const last = path.steps.at(-1);
  const start = scope.source(path.row);
  if (!last) return masked(keyOf(scope, start), !start.old || wasStored(scope, start));
  return atEndOf(
    scope,
    { row: path.row, steps: path.steps.slice(0, -1) },
    (inner, from) => foreignKey(inner, from, last) ?? follow(inner, from, [last], keyOf),
  );
}

export function masked(value: Operand, shows: Condition): Operand {
  return shows === true ? value : wrap(value, (column) => when(shows, column));
}

function follow(scope: SqlScope, from: Source, steps: readonly Relation[], use: Use): Operand {
  const [step, ...rest] = steps;
  if (!step) return use(scope, from);
  if (scope.canJoin(from)) return follow(scope, joined(scope, from, step), rest, use);
  const target = reach(scope, from, [step]);
  const value = follow(scope.with({ select: target.select }), target, rest, use);
  const limit = scope.schema.link(step).owning ? undefined : 1;
  return wrap(value, (column) => sql`(${target.select.toSql([column], { limit })})`);
}

/** In a filter or a sort, a join lets the database start from whichever table has the better index. */
function joined(scope: SqlScope, from: Source, relation: Relation): Source {
  const name = [
    relation.entity.name,
    relation.name,
    scope.at.visibility,
    from.onIsland,
    !scope.at.rule?.hiddenLinks,
  ].join(' ');
  let target = from.joined.get(name);
  if (!target) {
    target = joinedSource(scope, from, relation);
    const matches = keysMatch(scope.withoutJoins(), relation, keyJoinOf(scope, relation), from, target);
    const shown = shows(scope, from, relation, target);
    from.select.leftJoin(rootTableOf(scope, relation.target, target.provenance), target.alias, and([matches, shown]));
    from.joined.set(name, target);
    if (shown === true || scope.at.visibility === 'caller') from.reusable.set(relation, target.alias);
  }
  return target;
}

/** The foreign key is the id, where nothing could hide the row that it names. */
function foreignKey(scope: SqlScope, from: Source, relation: Relation): Operand | undefined {
  const join = keyJoinOf(scope, relation);
  const { key } = scope.schema.table(relation.target);
  const isKey = join.to.length === key.length && join.to.every((column, index) => column.name === key[index]?.name);
  const holdsId = from.old || (scope.schema.link(relation).owning && !join.fixed && isKey);
  if (!holdsId || !relation.target.key) return undefined;
  // A link to a row that a filter hides must not pass for none, or a rule would let it be replaced.
  if (from.old) return oldReference(scope, from, relation);
  if (shows(scope, from, relation, joinedSource(scope, from, relation)) !== true) return undefined;
  const columns = join.from.map((column, index) =>
    columnOf(scope, from, { ...column, type: key[index]?.type ?? column.type }),
  );
  // A column that another key shares keeps its value when this link is cleared.
  const isSet = columns.length === 1 || !relation.nullable || and(columns.map((column) => not(nullTest(column))));
  return masked(tuple(columns, relation.target.key), isSet);
}

function joinedSource(scope: SqlScope, from: Source, relation: Relation): Source {
  return newSource(relation.target, scope.compilation.alias(), from.select, {
    optional: true,
    ...arrivalOver(from, relation),
  });
}

/** For an `on`, which cannot refer to joins that come after it. */
function shows(scope: SqlScope, from: Source, relation: Relation, target: Source): Condition {
  const closed = scope.withoutJoins();
  return and([linkShows(closed, relation, from, target), rowPolicy(closed, target, relation)]);
}

function keyJoinOf(scope: SqlScope, relation: Relation): KeyJoin {
  const { join } = scope.schema.link(relation);
  if (join.kind !== 'key') throw new Error(`${relation.name} is not a reference.`);
  return join;
}
