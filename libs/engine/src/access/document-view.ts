import type { DocumentView, Entity, Member, Relation } from '#checker';
import type { Tracker } from '../cache/dependencies.js';
import { once, type RequestState } from '../request/state.js';
import type { FilteredReferences } from '../schema/filtered-references.js';
import { keepsOrder, type Schema } from '../schema/schema.js';
import { CallerPolicy } from './caller-policy.js';
import { declaredFilters } from './filter-options.js';
import type { OrmFilters } from './orm-filters.js';
import type { Policy } from './policy.js';

interface Model {
  readonly schema: Schema;
  readonly policy: Policy;
  readonly ormFilters: OrmFilters;
  readonly filteredReferences: FilteredReferences;
}

/** What the schema document shows one caller. */
export function documentView(model: Model, tracker: Tracker): DocumentView {
  const { schema, policy, filteredReferences } = model;
  const { view } = new CallerPolicy(schema, policy, tracker).lenient;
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
    writable: (member) => !policy.isNeverWritten(member),
    is(member, trait) {
      if (member.kind === 'relation') return trait === 'ordered' && keepsOrder(schema.link(member));
      const { version, targetMeta } = schema.field(member).property ?? {};
      return Boolean(trait === 'version' ? version : targetMeta?.polymorphs?.length);
    },
  };
}

/** In this request or in another, so it needs no filter's parameters. */
function mayHaveFilters({ schema, ormFilters }: Model, tracker: Tracker, entity: Entity): boolean {
  const { meta } = schema.table(entity);
  if (declaredFilters(tracker.em, meta).some(([, filter]) => filter.default)) return true;
  const added = async (state: RequestState): Promise<boolean> => (await ormFilters.of(meta).resolve(state)) !== null;
  const resolve = (state: RequestState): boolean | Promise<boolean> =>
    once(state.outcomes, meta, () => added(state).catch(() => true));
  return tracker.read({ id: meta, resolve, key: String, guess: false });
}
