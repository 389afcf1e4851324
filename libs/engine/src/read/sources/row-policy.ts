import { concreteClasses, rootOf, type Can, type Entity, type Member, type Relation } from '#checker';
import type { ResolvedRule } from '../../access/caller-policy.js';
import { dependOn, inputsOf } from '../../cache/dependencies.js';
import type { Action } from '../../request/rules.js';
import type { RequestState } from '../../request/state.js';
import { and, exists, not, or, type Condition } from '../../sql/condition.js';
import { sql } from '../../sql/sql.js';
import { serverList } from '../expression/bound-value.js';
import type { Source, SqlScope } from '../scope.js';
import { isOneOf, ofOwnClass } from './classes.js';
import { keysMatch } from './join-conditions.js';
import { mayLeaveFilters, ormFilters, relationWhere } from './orm-filters.js';
import { keyOf, newSource, rootTableOf } from './tables.js';

/**
 * The condition for a row to be visible from this scope. Every table in every statement gets it. `via` is the relation
 * that led here from a row whose own policy has been applied.
 */
export function rowPolicy(scope: SqlScope, source: Source, via?: Relation): Condition {
  const { visibility } = scope.at;
  if (via?.role === 'parent') return true;
  if (visibility === 'all') return ofOwnClass(scope, source);
  return and([
    ofOwnClass(scope, source),
    meetsFilters(scope, source),
    visibility !== 'caller' || classRules(scope, source, 'read'),
    via?.role === 'owned' ||
      ofOwner(scope, source, (inner, owner, owned) => and([rowPolicy(inner, owner), mask(inner, owner, owned)])),
    notJustCreated(scope, source),
  ]);
}

/** Whether the caller's rules allow the action on the row. Writing a detail is an update of its owners. */
export function allowed(scope: SqlScope, source: Source, action: Can['action'], ownOnly = false): Condition {
  if (action === 'read') return rowPolicy(scope.with({ visibility: 'caller' }), source);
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
  scope: SqlScope,
  detail: Source,
  demand: (scope: SqlScope, owner: Source, owned: Relation) => Condition,
): Condition {
  const { parent } = detail.entity;
  const join = parent && scope.schema.link(parent).join;
  if (!parent?.inverse || join?.kind !== 'key') return true;
  const alias = scope.compilation.alias();
  const select = scope.newSelect(rootTableOf(scope, parent.target), alias);
  const owner = newSource(parent.target, alias, select, { onIsland: detail.onIsland });
  const inner = scope.with({ select });
  const condition = demand(inner, owner, parent.inverse);
  if (typeof condition === 'boolean') return condition;
  return exists(select.toSql([sql`1`], { where: and([keysMatch(inner, parent, join, detail, owner), condition]) }));
}

/** A row cannot authorise itself: once a rule's path leaves the island, what the statement created is not there. */
function notJustCreated(scope: SqlScope, source: Source): Condition {
  return !scope.at.rule || source.onIsland || not(wasJust('created', scope, source));
}

/** The rule that is tested after a soft delete still finds the row, as it did before. */
function meetsFilters(scope: SqlScope, source: Source): Condition {
  const updated = scope.at.rule !== undefined && wasJust('updated', scope, source);
  if (updated === false || !mayLeaveFilters(scope, source)) return ormFilters(scope, source);
  return or([
    ormFilters(scope, source),
    and([updated, ormFilters(scope.with({ visibility: 'mandatoryFilters' }), source)]),
  ]);
}

function wasJust(change: 'created' | 'updated', scope: SqlScope, source: Source): Condition {
  const { key } = source.entity;
  const root = rootOf(source.entity);
  const ids = (state: RequestState): readonly unknown[] => state.lookup[change]?.get(root) ?? [];
  if (!key || dependOn(scope.tracker, (state) => ids(state).length === 0)) return false;
  return scope.dialect.among(keyOf(scope, source), serverList(scope, ids, key));
}

/** The rules of the row's own class and its bases, whichever name it was reached by. */
export function classRules(scope: SqlScope, source: Source, action: Action): Condition {
  const { policy } = scope.compilation.context;
  // Classes with the same rules need no telling apart.
  const groups: { first: Entity; classes: Entity[] }[] = [];
  for (const entity of concreteClasses(source.entity)) {
    const group = groups.find(({ first }) => sameItems(policy.rulesOf(first, action), policy.rulesOf(entity, action)));
    if (group) group.classes.push(entity);
    else groups.push({ first: entity, classes: [entity] });
  }
  const conditions = groups.map(({ first }) =>
    and(scope.compilation.callerPolicy.ofClass(first, action).map((resolved) => met(scope, source, first, resolved))),
  );
  if (conditions.every((condition) => condition === true)) return true;
  return or(groups.map(({ classes }, index) => and([isOneOf(scope, source, classes), conditions[index] ?? false])));
}

export function memberRule(scope: SqlScope, source: Source, member: Member, action: 'read' | 'write'): Condition {
  return met(scope, source, member.entity, scope.compilation.callerPolicy.ofMember(member, action));
}

/** Where the member can be read from here. Rules and the engine's own look-ups see past masks. */
export function mask(scope: SqlScope, source: Source, member: Member): Condition {
  return scope.at.visibility !== 'caller' || memberRule(scope, source, member, 'read');
}

function met(scope: SqlScope, source: Source, entity: Entity, resolved: ResolvedRule): Condition {
  if (typeof resolved === 'boolean') return resolved;
  if (scope.at.rule) throw new Error(`The rule "${resolved.text}" is asked about from inside another rule.`);
  const row = { entity };
  const expr = scope.compilation.context.ruleChecker.check(resolved.text, row, inputsOf(scope.tracker, resolved.from));
  const rows = new Map([[row, { ...source, onIsland: true }]]);
  return scope.with({ visibility: 'filtered', rows, rule: { from: resolved.from } }).condition(expr);
}

function sameItems(a: readonly unknown[], b: readonly unknown[]): boolean {
  return a.length === b.length && a.every((item, index) => item === b[index]);
}

/** Whether the link between two rows shows: the rules on both of its properties, and the mapping's `where`. */
export function linkShows(scope: SqlScope, relation: Relation, from: Source, to: Source): Condition {
  return and([
    mask(scope, from, relation),
    // A detail that can be read has met its owner's rule for it already.
    !relation.inverse || relation.role === 'parent' || mask(scope, to, relation.inverse),
    relationWhere(scope, relation, to),
  ]);
}
