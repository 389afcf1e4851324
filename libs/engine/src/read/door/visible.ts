import { rootOf, type Can, type Relation } from '#checker';
import type { Facts } from '../../request/facts.js';
import { askFor } from '../../request/question.js';
import { and, exists, not, or, type Condition } from '../../sql/condition.js';
import { Select } from '../../sql/select.js';
import { sql } from '../../sql/sql.js';
import { serverList } from '../expression/given.js';
import type { Scope, Source } from '../scope.js';
import { ofOwnClass } from './classes.js';
import { keyOf } from './columns.js';
import { mayLeaveFilters, ormFilters } from './filters.js';
import { keysMatch } from './links.js';
import { classRules, mask, memberRule } from './rules.js';
import { newSource, rootTableOf } from './tables.js';

/**
 * The door to each table: which of its rows exist, as seen from this scope. Every source in every statement gets
 * this condition. `via` is the relation that led here from a row that has passed its own door.
 */
export function visible(scope: Scope, source: Source, via?: Relation): Condition {
  const { sight } = scope.place;
  if (via?.role === 'parent') return true;
  if (sight === 'all') return ofOwnClass(scope, source);
  return and([
    ofOwnClass(scope, source),
    meetsFilters(scope, source),
    sight !== 'caller' || classRules(scope, source, 'read'),
    via?.role === 'owned' ||
      ofOwner(scope, source, (inner, owner, owned) => and([visible(inner, owner), mask(inner, owner, owned)])),
    notJustCreated(scope, source),
  ]);
}

/** Whether the caller's rules allow the action on the row. Writing a detail is an update of its owners. */
export function allowed(scope: Scope, source: Source, action: Can['action'], ownOnly = false): Condition {
  if (action === 'read') return visible(scope.with({ sight: 'caller' }), source);
  return and([
    !source.entity.readonly,
    classRules(scope, source, action),
    ownOnly ||
      ofOwner(scope, source, (inner, owner, owned) =>
        and([allowed(inner, owner, 'update'), memberRule(inner, owner, owned, 'write')]),
      ),
  ]);
}

function ofOwner(
  scope: Scope,
  detail: Source,
  demand: (scope: Scope, owner: Source, owned: Relation) => Condition,
): Condition {
  const { parent } = detail.entity;
  const join = parent && scope.schema.link(parent).join;
  if (!parent?.inverse || join?.kind !== 'key') return true;
  const alias = scope.compilation.alias();
  const select = new Select(scope.probe, rootTableOf(scope, parent.target), alias);
  const owner = newSource(parent.target, alias, select, { onIsland: detail.onIsland });
  const inner = scope.with({ select });
  const condition = demand(inner, owner, parent.inverse);
  if (typeof condition === 'boolean') return condition;
  return exists(select.toSql([sql`1`], and([keysMatch(inner, parent, join, detail, owner), condition])));
}

/** A row cannot authorise itself: once a rule's path leaves the island, what the statement created is not there. */
function notJustCreated(scope: Scope, source: Source): Condition {
  return !scope.place.rule || source.onIsland || not(wasJust('created', scope, source));
}

/** The rule that is tested after a soft delete still finds the row, as it did before. */
function meetsFilters(scope: Scope, source: Source): Condition {
  const updated = scope.place.rule !== undefined && wasJust('updated', scope, source);
  if (updated === false || !mayLeaveFilters(scope, source)) return ormFilters(scope, source);
  return or([ormFilters(scope, source), and([updated, ormFilters(scope.with({ sight: 'staying' }), source)])]);
}

function wasJust(change: 'created' | 'updated', scope: Scope, source: Source): Condition {
  const { key } = source.entity;
  const root = rootOf(source.entity);
  const ids = (facts: Facts): readonly unknown[] => facts.lookup[change]?.get(root) ?? [];
  if (!key || askFor(scope.probe, (facts) => ids(facts).length === 0)) return false;
  return scope.dialect.among(keyOf(scope, source), serverList(scope, ids, key));
}
