import type { Entity, Field, Member } from '#checker';
import type { Policy } from '../access/policy.js';
import { mappingOf, type Schema } from '../schema/schema.js';

/** Something in a model that is allowed, but is probably not what its author meant. */
export interface Finding {
  /** `User`, `User.password` or an option's name. */
  readonly place: string;
  readonly message: string;
}

export interface AuditedModel {
  readonly schema: Schema;
  readonly policy: Policy;
  /** Whether a listener may set values in the master's island. */
  readonly isFilled?: (master: Entity) => boolean;
}

/** A member of an entity, or a field of one of its embeddables. */
export interface Placed {
  readonly member: Member;
  readonly place: string;
  /** Clients can name it. */
  readonly exposed: boolean;
  /** It, or the embeddable that it is in, has a `read` rule, even if that is `true`. */
  readonly ruled: boolean;
  /** Such a rule can hide it. */
  readonly masked: boolean;
}

export function markedEntities({ model }: Schema): Entity[] {
  return [...model.entities.values()].filter(({ role }) => role !== 'hidden');
}

/** The entity's members with those of their embeddables, inherited ones included. */
export function placedMembers(schema: Schema, entity: Entity): Placed[] {
  const within = (member: Member, outer: Omit<Placed, 'member'>): Placed[] => {
    const rule = mappingOf(schema, member).access?.read;
    const placed = {
      member,
      place: `${outer.place}.${member.name}`,
      exposed: outer.exposed && !member.hidden,
      ruled: outer.ruled || rule !== undefined,
      masked: outer.masked || (rule ?? true) !== true,
    };
    return [placed, ...innerFields(member).flatMap((field) => within(field, placed))];
  };
  return [...new Set(entity.members.values())].flatMap((member) =>
    within(member, { place: member.entity.name, exposed: true, ruled: false, masked: false }),
  );
}

export function innerFields(member: Member): Field[] {
  const type = member.kind === 'field' ? member.type : undefined;
  const item = type?.kind === 'array' ? type.item : type;
  return item?.kind === 'embeddable' ? [...item.fields.values()] : [];
}
