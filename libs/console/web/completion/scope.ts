import type { Entity, Member } from '#checker';

/** Whatever has names below it: an entity's row, or an embeddable. */
export interface Scope {
  readonly members: ReadonlyMap<string, Member>;
  readonly entity?: Entity;
  /** Set on the rows of a `deep(...)`. */
  readonly hasDepth?: boolean;
  /** What `^` leads to. */
  readonly outer?: Scope;
}

export function scopeOf(entity: Entity | undefined): Scope | undefined {
  return entity && { members: entity.members, entity };
}

export function scopeBelow(member: Member | undefined): Scope | undefined {
  if (member?.kind === 'relation') return scopeOf(member.target);
  return member?.type.kind === 'embeddable' ? { members: member.type.fields } : undefined;
}

export function within(inner: Scope | undefined, outer: Scope | undefined): Scope | undefined {
  return inner && { ...inner, outer };
}
