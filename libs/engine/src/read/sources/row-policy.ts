import { concreteClasses, isA, type Can, type CanUse, type Entity, type Member, type Relation } from '#checker';
import type { EntityAction, MemberAction } from '../../request/rules.js';
import { isStoredIn, keyLinks, type PivotJoin } from '../../schema/schema.js';
import { and, exists, or, type Condition } from '../../sql/condition.js';
import { sql } from '../../sql/sql.js';
import type { Source, SqlScope } from '../scope.js';
import { isOneOf, ofOwnClass } from './classes.js';
import { targetMeetsFilters } from './filtered-references.js';
import { keysMatch } from './join-conditions.js';
import { ormFilters, relationWhere, through } from './orm-filters.js';
import { meetsRule } from './rule-condition.js';
import { arrivalOver, newSource, rootTableOf } from './tables.js';
import { meetsFilters, notJustCreated, notJustLinked } from './written-rows.js';

/**
 * The condition for a row to be visible from this scope. Every table in every statement gets it. `via` is the relation
 * that led here from a row whose own policy has been applied.
 */
export function rowPolicy(scope: SqlScope, source: Source, via?: Relation): Condition {
  if (via?.role === 'parent') return true;
  const { filteredReferences } = scope.compilation.context;
  return and([
    policyOf(scope, source, via?.role === 'owned', (reference) => filteredReferences.isImplied(reference, via)),
    scope.at.visibility !== 'caller' || showsKey(scope, source),
  ]);
}

/** The same for a row of a marked pivot entity. The rows at its two ends meet their own policies. */
export function pivotPolicy(scope: SqlScope, { enter, leave }: PivotJoin, source: Source): Condition {
  const isEnd = (reference: Relation): boolean =>
    [enter.to, leave.from].some((columns) => isStoredIn(scope.schema, reference, columns));
  return policyOf(scope, source, false, isEnd);
}

function policyOf(
  scope: SqlScope,
  source: Source,
  hasMetOwner: boolean,
  hasMet: (reference: Relation) => boolean,
): Condition {
  const { visibility } = scope.at;
  if (visibility === 'all') return ofOwnClass(scope, source);
  const references = scope.compilation.context.filteredReferences.of(source.entity);
  return and([
    ofOwnClass(scope, source),
    meetsFilters(scope, source, through(scope, source.reachedBy.slice(-1))),
    ...references.map((each) => hasMet(each.relation) || targetMeetsFilters(scope, source, each)),
    visibility !== 'caller' || classRules(scope, source, 'read'),
    hasMetOwner ||
      ofOwner(scope, source, (inner, owner, owned) => and([rowPolicy(inner, owner), mask(inner, owner, owned)])),
    notJustCreated(scope, source),
  ]);
}

/** Every row shows its `@id`, so a rule that masks a link in the key hides the row. */
function showsKey(scope: SqlScope, source: Source): Condition {
  return and(
    keyLinks(source.entity).flatMap((link) => {
      const { inverse } = link;
      const farSide = inverse && link.role !== 'parent' ? inverse : undefined;
      return [
        mask(scope, source, link),
        !farSide || ofTarget(scope, source, link, (inner, target) => mask(inner, target, farSide)),
      ];
    }),
  );
}

/** Whether the caller's rules allow the action on the row. Writing a detail is an update of its owners. */
export function allowed(scope: SqlScope, source: Source, can: Pick<Can, 'action' | 'own' | 'filtersOnly'>): Condition {
  const { action } = can;
  if (action === 'read') return rowPolicy(scope.with({ visibility: 'caller' }), source);
  if (action === 'change') return classRules(scope, source, action);
  const filters = action === 'create' || ormFilters(scope, source, { type: action });
  if (can.filtersOnly) return filters;
  return and([
    !source.entity.readonly,
    filters,
    classRules(scope, source, action),
    can.own ||
      ofOwner(scope, source, (inner, owner, owned) =>
        and([allowed(inner, owner, { action: 'update' }), memberRule(inner, owner, owned, 'update')]),
      ),
  ]);
}

function ofOwner(
  scope: SqlScope,
  detail: Source,
  demand: (scope: SqlScope, owner: Source, owned: Relation) => Condition,
): Condition {
  const { parent } = detail.entity;
  const owned = parent?.inverse;
  return !parent || !owned || ofTarget(scope, detail, parent, (inner, owner) => demand(inner, owner, owned));
}

/** A condition on the row that a reference leads to, whoever may read that row. */
function ofTarget(
  scope: SqlScope,
  from: Source,
  reference: Relation,
  demand: (scope: SqlScope, target: Source) => Condition,
): Condition {
  const { join } = scope.schema.link(reference);
  if (join.kind !== 'key') return true;
  const alias = scope.compilation.alias();
  const arrival = arrivalOver(from, reference);
  const select = scope.newSelect(rootTableOf(scope, reference.target, arrival.provenance), alias);
  const target = newSource(reference.target, alias, select, arrival);
  const inner = scope.with({ select });
  const condition = demand(inner, target);
  if (typeof condition === 'boolean') return condition;
  return exists(select.toSql([sql`1`], { where: and([keysMatch(inner, reference, join, from, target), condition]) }));
}

/** The rules of the row's own class and its bases, whichever name it was reached by. */
export function classRules(scope: SqlScope, source: Source, action: EntityAction): Condition {
  const { policy } = scope.compilation.context;
  // Classes with the same rules need no telling apart.
  const groups: { first: Entity; classes: Entity[] }[] = [];
  for (const entity of concreteClasses(source.entity)) {
    const group = groups.find(({ first }) => sameItems(policy.rulesOf(first, action), policy.rulesOf(entity, action)));
    if (group) group.classes.push(entity);
    else groups.push({ first: entity, classes: [entity] });
  }
  const conditions = groups.map(({ first }) =>
    and(
      scope.compilation.callerPolicy
        .ofClass(first, action)
        .map((resolved) => meetsRule(scope, source, first, resolved, action === 'change')),
    ),
  );
  if (conditions.every((condition) => condition === true)) return true;
  return or(groups.map(({ classes }, index) => and([isOneOf(scope, source, classes), conditions[index] ?? false])));
}

export function memberRule(scope: SqlScope, source: Source, member: Member, action: MemberAction): Condition {
  return meetsRule(scope, source, member.entity, scope.compilation.callerPolicy.ofMember(member, action));
}

export function allowsMember(scope: SqlScope, source: Source, { member, action, whole }: CanUse): Condition {
  if (whole && member.kind === 'relation' && member.inverse) {
    const { callerPolicy } = scope.compilation;
    const farSide = (['create', 'update'] as const).map((each) =>
      callerPolicy.decideMember(member.inverse as Relation, each),
    );
    if (farSide.every((decision) => decision === false)) return false;
    if (scope.schema.link(member).unlisted && !callerPolicy.view.isTrusted?.()) return false;
  }
  return memberRule(scope, source, member, action);
}

/** Where the member can be read from here. Rules and the engine's own look-ups see past masks. */
export function mask(scope: SqlScope, source: Source, member: Member): Condition {
  return and([
    // In a single table, another class may keep a value of its own in the same column.
    isA(source.entity, member.entity) || isOneOf(scope, source, concreteClasses(member.entity)),
    scope.at.visibility !== 'caller' || memberRule(scope, source, member, 'read'),
  ]);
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
    notJustLinked(scope, relation, from, to),
  ]);
}
