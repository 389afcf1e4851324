import type { Entity, Relation } from '#checker';
import { didYouMean } from '#language';
import { type Draft, type EntityDraft, isExposed } from './draft.js';
import type { InvariantMark } from './marks/marks.js';
import { UnsupportedMapping } from './model-error.js';
import type { Invariant } from './schema.js';

const KEYS = ['condition', 'message', 'field', 'lock'];

/** Once the entity has all its members. Their conditions are checked later, with the rules. */
export function buildInvariants(draft: Draft, owner: EntityDraft): Invariant[] {
  const { entity, meta, marks } = owner;
  return (marks.invariants ?? []).flatMap(
    (mark) =>
      draft.attempt(meta.className, true, () => {
        if (!isExposed(owner)) throw new UnsupportedMapping('it has an invariant, but is no @Master or @Detail.');
        return buildInvariant(entity, mark);
      }) ?? [],
  );
}

function buildInvariant(entity: Entity, mark: InvariantMark): Invariant {
  if (typeof mark?.condition !== 'string') throw new UnsupportedMapping('an invariant needs a condition in a string.');
  const { condition, message = 'is not valid', field, lock } = mark;
  const fault = (text: string): Error => new UnsupportedMapping(`the invariant "${condition}" ${text}`.trim());
  for (const [key, value] of Object.entries(mark)) {
    if (!KEYS.includes(key)) throw fault(`has no option "${key}". ${didYouMean(key, KEYS) ?? ''}`);
    if (value !== undefined && typeof value !== 'string') throw fault(`takes a string as its "${key}".`);
  }
  const memberFor = (option: string, name: string): ReturnType<Entity['members']['get']> => {
    if (entity.members.has(name)) return entity.members.get(name);
    const hint = didYouMean(name, [...entity.members.keys()]) ?? '';
    throw fault(`has the ${option} "${name}", which is no property. ${hint}`);
  };

  if (field !== undefined) memberFor('field', field.split('.')[0] as string);
  const locked = lock === undefined ? undefined : memberFor('lock', lock);
  if (locked && (locked.kind !== 'relation' || locked.many || !locked.target.key))
    throw fault(`has the lock "${lock}", which must be a reference to one row.`);
  return { entity, condition, message, field, lock: locked as Relation | undefined };
}
