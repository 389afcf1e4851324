import { type Expr, type Relation, rootOf } from '#checker';
import type { FilterUse } from '../../access/orm-filters.js';
import { dependOn } from '../../cache/dependencies.js';
import type { RequestState } from '../../request/state.js';
import { holdingProperty } from '../../schema/schema.js';
import { and, not, or, type Condition } from '../../sql/condition.js';
import { serverList } from '../expression/bound-value.js';
import type { Source, SqlScope } from '../scope.js';
import { mayLeaveFilters, ormFilters } from './orm-filters.js';
import { keyOf } from './tables.js';

/* How a rule that is tested after a flush sees the rows of that flush. */

/** A row cannot authorise itself: once a rule's path leaves the island, what the statement created is not there. */
export function notJustCreated(scope: SqlScope, source: Source): Condition {
  return !scope.at.rule || source.onIsland || not(wasJust('created', scope, source));
}

/** Nor can a row's new place authorise it: the rule must hold without the links that the statement made, too. */
export function withoutNewLinks(scope: SqlScope, rule: Expr): Condition {
  if (dependOn(scope.tracker, hasNoNewLinks)) return true;
  const hiddenLinks = new Set<Relation>();
  const condition = scope.with({ select: undefined, rule: { ...scope.at.rule, hiddenLinks } }).condition(rule);
  return hiddenLinks.size === 0 || condition;
}

const hasNoNewLinks = (state: RequestState): boolean => !state.lookup.newLinks?.size;

/** The rule's own island still has its references, which say where the row now is. */
export function notJustLinked(scope: SqlScope, relation: Relation, from: Source, to: Source): Condition {
  const hiddenLinks = scope.at.rule?.hiddenLinks;
  const { join, owning } = scope.schema.link(relation);
  if (!hiddenLinks || from.old || join.kind !== 'key') return true;
  if (from.onIsland && (owning || relation.role === 'parent')) return true;
  const property = holdingProperty(scope.schema, relation);
  const isNew = isAmong(scope, owning ? from : to, (state) => state.lookup.newLinks?.get(property));
  if (isNew !== false) hiddenLinks.add(relation);
  return not(isNew);
}

/** The rule that is tested after a soft delete still finds the row, as it did before. */
export function meetsFilters(scope: SqlScope, source: Source, use: FilterUse): Condition {
  const updated = scope.at.rule !== undefined && wasJust('updated', scope, source);
  if (updated === false || !mayLeaveFilters(scope, source, use)) return ormFilters(scope, source, use);
  return or([
    ormFilters(scope, source, use),
    and([updated, ormFilters(scope.with({ visibility: 'mandatoryFilters' }), source, use)]),
  ]);
}

function wasJust(change: 'created' | 'updated', scope: SqlScope, source: Source): Condition {
  const root = rootOf(source.entity);
  return isAmong(scope, source, (state) => state.lookup[change]?.get(root));
}

function isAmong(
  scope: SqlScope,
  source: Source,
  find: (state: RequestState) => readonly unknown[] | undefined,
): Condition {
  const { key } = source.entity;
  if (!key || dependOn(scope.tracker, (state) => !find(state)?.length)) return false;
  return scope.dialect.among(keyOf(scope, source), serverList(scope, find, key));
}
