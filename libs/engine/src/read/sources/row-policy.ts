import { concreteClasses, rootOf, type Can, type Entity, type Member, type Relation } from '#checker';
import type { Ruling } from '../../access/caller-policy.js';
import { askFor, inputsOf } from '../../cache/dependencies.js';
import type { Action } from '../../request/rules.js';
import type { Facts } from '../../request/state.js';
import { and, exists, not, or, type Condition } from '../../sql/condition.js';
import { Select } from '../../sql/select.js';
import { sql } from '../../sql/sql.js';
import { serverList } from '../expression/bound-value.js';
import type { Scope, Source } from '../scope.js';
import { isOneOf, ofOwnClass } from './classes.js';
import { keysMatch } from './join-conditions.js';
import { mayLeaveFilters, ormFilters, relationWhere } from './orm-filters.js';
import { keyOf, newSource, rootTableOf } from './tables.js';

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

/** The rules of the row's own class and its bases, whichever name it was reached by. */
export function classRules(scope: Scope, source: Source, action: Action): Condition {
  const { policy } = scope.compilation.setting;
  // Classes with the same rules need no telling apart.
  const groups: { first: Entity; classes: Entity[] }[] = [];
  for (const entity of concreteClasses(source.entity)) {
    const group = groups.find(({ first }) => sameItems(policy.rulesOf(first, action), policy.rulesOf(entity, action)));
    if (group) group.classes.push(entity);
    else groups.push({ first: entity, classes: [entity] });
  }
  const conditions = groups.map(({ first }) =>
    and(scope.compilation.rulings.ofClass(first, action).map((ruling) => met(scope, source, first, ruling))),
  );
  if (conditions.every((condition) => condition === true)) return true;
  return or(groups.map(({ classes }, index) => and([isOneOf(scope, source, classes), conditions[index] ?? false])));
}

export function memberRule(scope: Scope, source: Source, member: Member, action: 'read' | 'write'): Condition {
  return met(scope, source, member.entity, scope.compilation.rulings.ofMember(member, action));
}

/** Where the member can be read from here. Rules and the engine's own look-ups see past masks. */
export function mask(scope: Scope, source: Source, member: Member): Condition {
  return scope.place.sight !== 'caller' || memberRule(scope, source, member, 'read');
}

function met(scope: Scope, source: Source, entity: Entity, ruling: Ruling): Condition {
  if (typeof ruling === 'boolean') return ruling;
  if (scope.place.rule) throw new Error(`The rule "${ruling.text}" is asked about from inside another rule.`);
  const row = { entity };
  const expr = scope.compilation.setting.ruleChecker.check(ruling.text, row, inputsOf(scope.probe, ruling.from));
  const rows = new Map([[row, { ...source, onIsland: true }]]);
  return scope.with({ sight: 'filtered', rows, rule: { from: ruling.from } }).condition(expr);
}

function sameItems(a: readonly unknown[], b: readonly unknown[]): boolean {
  return a.length === b.length && a.every((item, index) => item === b[index]);
}

/** Whether the link between two rows shows: the rules on both of its properties, and the mapping's `where`. */
export function linkShows(scope: Scope, relation: Relation, from: Source, to: Source): Condition {
  return and([
    mask(scope, from, relation),
    // A detail that can be read has met its owner's rule for it already.
    !relation.inverse || relation.role === 'parent' || mask(scope, to, relation.inverse),
    relationWhere(scope, relation, to),
  ]);
}
