import type { EntityMetadata } from '@mikro-orm/core';
import type { Entity, Field, Member } from '#checker';
import { hasRules, mappingOf, type Schema } from '../../schema/schema.js';
import { embeddableOf } from '../embedded-values.js';
import { holdsOneOf, type Term } from '../find/terms.js';
import { membersOf } from '../keys.js';
import { memoize } from '../memoize.js';
import type { PlannedRow } from '../plan/planned-row.js';

/** A property with a rule that a write reaches. */
export interface GuardedMember {
  readonly member: Member;
  /** The name that the caller used. */
  readonly named: Member;
  /** Set where it is not the row's own action. */
  readonly action?: 'write';
  /** Set where it is written only if this holds for the stored row. */
  readonly when?: Term;
}

type Patch = Readonly<Record<string, unknown>>;

export function guardedMembers(schema: Schema, row: PlannedRow): GuardedMember[] {
  if (!hasMemberRules(schema, row.entity)) return [];
  const members: GuardedMember[] = Array.from(row.ruledMembers, ([member, named]) => ({ member, named }));
  // Not `fields`, which also has what listeners have set.
  for (const [named, value] of row.written) {
    if (named.kind !== 'field' || value === undefined) continue;
    for (const member of embeddedFields(named, value)) members.push({ member, named });
    if (!row.isNew) members.push(...lostWithClass(schema, [named], value));
  }
  const { parent } = row.entity;
  // Any write of a detail meets the rule of its `@parent`, but only a move is an update of that.
  if (parent?.inverse && row.change && !row.isCovered)
    members.push({ member: parent, named: parent.inverse, action: row.isNew || row.movedFrom ? undefined : 'write' });
  return members.filter(({ member }) => hasRules(mappingOf(schema, member)));
}

function hasMemberRules(schema: Schema, entity: Entity): boolean {
  const withEmbedded = (member: Member): Member[] =>
    member.kind === 'field' ? [member, ...embeddedFields(member, null)] : [member];
  return memoize(entity, 'has member rules', () =>
    membersOf(entity)
      .flatMap(withEmbedded)
      .some((member) => hasRules(mappingOf(schema, member))),
  );
}

/** A patch of an embeddable writes the fields that it names. Null, or a list, replaces them all. */
function embeddedFields(holder: Field, value: unknown): Field[] {
  const embeddable = embeddableOf(holder);
  if (!embeddable) return [];
  const patch = Array.isArray(value) ? null : (value as Patch | null);
  return [...embeddable.fields.values()]
    .filter(({ name }) => !patch || Object.hasOwn(patch, name))
    .flatMap((field) => [field, ...embeddedFields(field, patch?.[field.name] ?? null)]);
}

/** A polymorphic embeddable that changes its class is replaced, which writes every field of the class that it had. */
function lostWithClass(schema: Schema, path: readonly [Field, ...Field[]], value: unknown): GuardedMember[] {
  const holder = path.at(-1) as Field;
  if (holder.type.kind !== 'embeddable' || !value) return [];
  const patch = value as Patch;
  const fields = [...holder.type.fields.values()];
  const nested = fields.flatMap((field) => lostWithClass(schema, [...path, field], patch[field.name]));
  const { polymorphs = [], discriminatorColumn = '' } = schema.field(holder).property?.targetMeta as EntityMetadata;
  const discriminator = holder.type.fields.get(discriminatorColumn);
  if (!discriminator || patch[discriminator.name] === undefined) return nested;

  const others = polymorphs.filter(
    ({ discriminatorValue }) => String(discriminatorValue) !== String(patch[discriminator.name]),
  );
  const lost = fields.flatMap((field): GuardedMember[] => {
    const name = schema.field(field).property?.embedded?.[1] as string;
    const classes = others.filter(({ properties }) => name in properties).map((each) => each.discriminatorValue);
    const when = holdsOneOf([...path, discriminator], classes);
    const members = classes.length > 0 ? [field, ...embeddedFields(field, null)] : [];
    return members.map((member) => ({ member, named: path[0], when }));
  });
  return [...nested, ...lost];
}
