import type { EntityProperty } from '@mikro-orm/core';
import type { Field, Member } from '#checker';
import { type Draft, type EntityDraft, isExposed } from './draft.js';
import { checkPropertyMarks } from './marks/check-marks.js';
import type { ComputedOptions, PropertyMarks } from './marks/marks.js';
import { UnsupportedMapping } from './model-error.js';
import { isListed, markedMapping } from './properties.js';
import { plainConversion } from './types/runtime.js';
import { namedType } from './types/type-names.js';

/** Runs after the stored members are in place, since those are what a computed field needs. */
export function addComputedFields(draft: Draft, owner: EntityDraft): void {
  for (const [name, marks] of owner.marks.properties) {
    const { computed } = marks;
    if (!computed) continue;
    draft.attempt(`${owner.meta.className}.${name}`, isExposed(owner), () => {
      checkComputed(owner, name, marks);
      owner.entity.members.set(name, buildComputed(draft, owner, name, computed, marks));
    });
  }
}

function checkComputed({ entity, meta }: EntityDraft, name: string, marks: PropertyMarks): void {
  checkPropertyMarks(marks, false);
  const property: EntityProperty | undefined = meta.properties[name];
  if (entity.members.has(name))
    throw new UnsupportedMapping('a base class already has this field. Keep @Computed there only.');
  if (property && (property.persist !== false || property.formula)) {
    throw new UnsupportedMapping(
      'it is stored, so it needs no @Computed. Remove that, or map it with "persist: false".',
    );
  }
  if (marks.checks || marks.derive)
    throw new UnsupportedMapping('it is never written. Remove @CheckIf and @DeriveFrom.');
  if (!marks.computed?.resolver && !hasGetter(meta.class.prototype as object, name)) {
    throw new UnsupportedMapping('@Computed needs a getter of this name, or a "resolver".');
  }
}

function hasGetter(prototype: object | null, name: string): boolean {
  if (!prototype) return false;
  const descriptor = Object.getOwnPropertyDescriptor(prototype, name);
  return descriptor ? descriptor.get !== undefined : hasGetter(Object.getPrototypeOf(prototype) as object | null, name);
}

function buildComputed(
  draft: Draft,
  owner: EntityDraft,
  name: string,
  computed: ComputedOptions,
  marks: PropertyMarks,
): Field {
  const property: EntityProperty | undefined = owner.meta.properties[name];
  const { type, toRuntime, fromRuntime } = plainConversion(namedType(computed.type), undefined, draft.platform);
  const exposed = isListed('expose', [name], [owner.marks]);
  const field: Field = {
    kind: 'field',
    name,
    entity: owner.entity,
    type,
    hidden: exposed === undefined ? property?.hidden === true : !exposed,
    nullable: true,
    primary: false,
    input: false,
    required: false,
    lazy: false,
    needs: [...new Set(storedNeeds(draft, owner, computed, [name]))],
    description: property?.comment,
  };
  const storage = { kind: 'computed', resolver: computed.resolver } as const;
  draft.fields.set(field, { ...markedMapping(marks), storage, toRuntime, fromRuntime });
  return field;
}

/** A getter that reads another getter needs what that one needs. */
function storedNeeds(draft: Draft, owner: EntityDraft, computed: ComputedOptions, trail: readonly string[]): Member[] {
  return (computed.needs ?? []).flatMap((name) => {
    const member = draft.memberFor(owner.entity.members, name);
    if (member && !(member.kind === 'field' && member.needs)) return [member];
    const other = declaredComputed(owner, name);
    if (!other) throw new UnsupportedMapping(`it needs "${name}", which is not a stored property of this entity.`);
    if (other.resolver || trail.includes(name)) {
      throw new UnsupportedMapping(
        `it needs "${name}", which cannot be computed first. List the stored properties behind it.`,
      );
    }
    return storedNeeds(draft, owner, other, [...trail, name]);
  });
}

function declaredComputed({ marks, base }: EntityDraft, name: string): ComputedOptions | undefined {
  return marks.properties.get(name)?.computed ?? (base && declaredComputed(base, name));
}
