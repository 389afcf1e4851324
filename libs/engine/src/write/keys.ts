import type { Entity, Field, Member } from '#checker';
import { mappingOf, type Schema } from '../schema/schema.js';
import { memoize } from './memoize.js';

/** Ids are in their JSON form throughout a write. Equal ids give equal texts. */
export function idText(id: unknown): string {
  return JSON.stringify(id);
}

export function sameId(a: unknown, b: unknown): boolean {
  return a === b || idText(a) === idText(b);
}

/** A member of the primary key, and how many of the key's columns it has. */
export interface KeyPart {
  readonly member: Member;
  readonly width: number;
}

export function keyParts(schema: Schema, entity: Entity): readonly KeyPart[] {
  return memoize(entity, 'key parts', () =>
    schema.table(entity).meta.primaryKeys.map((name) => {
      const member = memberFor(schema, entity, name) as Member;
      return { member, width: member.kind === 'field' ? 1 : keyFields(schema, member.target).length };
    }),
  );
}

/** The field behind each column of the key, which may be a field of the entity that a part of the key refers to. */
function keyFields(schema: Schema, entity: Entity): readonly Field[] {
  return memoize(entity, 'key fields', () =>
    keyParts(schema, entity).flatMap(({ member }) =>
      member.kind === 'field' ? [member] : keyFields(schema, member.target),
    ),
  );
}

/** The value that an id gives to each member of the key. */
export function splitId(schema: Schema, entity: Entity, id: unknown): Map<Member, unknown> {
  const columns = entity.key?.kind === 'tuple' ? [...(id as unknown[])] : [id];
  return new Map(
    keyParts(schema, entity).map(({ member, width }) => [
      member,
      width > 1 ? columns.splice(0, width) : columns.shift(),
    ]),
  );
}

/** The inverse of `splitId`. Gives `undefined` where a part is not known. */
export function joinId(schema: Schema, entity: Entity, valueOf: (member: Member) => unknown): unknown {
  const columns = keyParts(schema, entity).flatMap(({ member, width }) => {
    const value = valueOf(member);
    return width > 1 ? value : [value];
  });
  if (columns.some((value) => value === undefined || value === null)) return undefined;
  return entity.key?.kind === 'tuple' ? columns : columns[0];
}

/** Each member once, though `@parent` may have two names. */
export function membersOf(entity: Entity): readonly Member[] {
  return memoize(entity, 'members', () => [...new Set(entity.members.values())]);
}

/** The member for a MikroORM property. For a hidden reference to the owner, it is `@parent`. */
function memberFor(schema: Schema, entity: Entity, property: string): Member | undefined {
  return [entity.parent, ...membersOf(entity)].find(
    (member) => member && mappingOf(schema, member).property?.name === property,
  );
}
