import type { DocumentView, Entity, Member, Permission, Relation, WriteAction } from '#checker';
import { dependOn, inputsOf, type Tracker } from '../cache/dependencies.js';
import { operandOf } from '../request/arguments.js';
import { once, type RequestState } from '../request/state.js';
import type { FilteredReferences } from '../schema/filtered-references.js';
import { keepsOrder, type Schema } from '../schema/schema.js';
import { all, CallerPolicy, type Settle } from './caller-policy.js';
import { certainOutcome } from './certain-outcome.js';
import { declaredFilters } from './filter-options.js';
import type { OrmFilters } from './orm-filters.js';
import type { Policy } from './policy.js';
import type { CheckedRule, RuleChecker } from './rule-checker.js';

interface Model {
  readonly schema: Schema;
  readonly policy: Policy;
  readonly ruleChecker: RuleChecker;
  readonly ormFilters: OrmFilters;
  readonly filteredReferences: FilteredReferences;
}

/** What the schema document shows one caller. */
export function documentView(model: Model, tracker: Tracker): DocumentView {
  const { schema, policy, filteredReferences } = model;
  const { lenient } = new CallerPolicy(schema, policy, tracker);
  const { view } = lenient;
  const settling = lenient.settling(byContext(model, tracker));
  const hasFilters = (entity: Entity): boolean => mayHaveFilters(model, tracker, entity);
  const isHiddenByOthers = (entity: Entity): boolean =>
    filteredReferences.of(entity).some(({ relation }) => hasFilters(relation.target)) ||
    (entity.parent !== undefined && (hasFilters(entity.parent.target) || isHiddenByOthers(entity.parent.target)));
  // Usually the filters of its target hide the holder too, so that a required reference is never null.
  const mayLoseTarget = (relation: Relation): boolean => {
    const hidesHolder = filteredReferences.enabled && schema.link(relation).property?.filters === undefined;
    return (!hidesHolder && hasFilters(relation.target)) || isHiddenByOthers(relation.target);
  };
  const isRequiredLink = (subject: Entity | Member): subject is Relation =>
    'role' in subject && subject.role === 'linked' && !subject.many && !subject.nullable;

  return {
    ...view,
    conditional: (subject) => view.conditional(subject) || (isRequiredLink(subject) && mayLoseTarget(subject)),
    writable: (member, action) => !policy.isNeverWritten(member, action),
    may: (entity) => ({
      create: permission(settling, entity, 'create'),
      update: permission(settling, entity, 'update'),
      delete: permission(settling, entity, 'delete'),
    }),
    is(member, trait) {
      if (member.kind === 'relation') return trait === 'ordered' && keepsOrder(schema.link(member));
      const { version, targetMeta } = schema.field(member).property ?? {};
      return Boolean(trait === 'version' ? version : targetMeta?.polymorphs?.length);
    },
  };
}

function permission(callerPolicy: CallerPolicy, entity: Entity, action: WriteAction): Permission {
  if (entity.readonly || !entity.key) return false;
  const updated = action === 'update' ? entity : entity.parent?.target;
  const decision = all([callerPolicy.decide(entity, action), !updated || callerPolicy.decide(updated, 'change')]);
  return decision === 'depends' ? 'some' : decision;
}

/** `$isAdmin` is a condition, but has the same outcome on every row. */
function byContext({ ruleChecker }: Model, tracker: Tracker): Settle {
  return ({ text, from }, entity) => {
    let checked: CheckedRule;
    try {
      checked = ruleChecker.check(text, entity, { hasOld: true, inputs: inputsOf(tracker, from) });
    } catch {
      // A function gave it, and the write that needs it will say what is wrong.
      return false;
    }
    const { expr, row } = checked;
    const outcome = dependOn(tracker, (state) => {
      const known = { row, valueOf: () => undefined };
      return certainOutcome(expr, { ...known, input: (input) => operandOf(state, input, from) }) ?? 'unknown';
    });
    return outcome === 'unknown' ? undefined : outcome;
  };
}

/** In this request or in another, so it needs no filter's parameters. */
function mayHaveFilters({ schema, ormFilters }: Model, tracker: Tracker, entity: Entity): boolean {
  const { meta } = schema.table(entity);
  if (declaredFilters(tracker.em, meta).some(([, filter]) => filter.default)) return true;
  const added = ormFilters.of(meta);
  const resolve = (state: RequestState): boolean | Promise<boolean> =>
    once(state.outcomes, meta, () => Promise.resolve(added.resolve(state)).then(Boolean, () => true));
  return tracker.read({ id: meta, resolve, key: String, guess: false });
}
