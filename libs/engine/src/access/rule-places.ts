import { concreteClasses, type Entity, type Expr, type Member, visitExpr } from '#checker';
import type { EntityAction, MemberAction } from '../request/rules.js';
import { keyLinks } from '../schema/schema.js';

/** Where a rule stands: on rows of exactly one class, or on a property. */
export type RulePlace =
  | { readonly entity: Entity; readonly member?: undefined; readonly action: EntityAction }
  | { readonly entity: Entity; readonly member: Member; readonly action: MemberAction };

export function onMember(member: Member, action: MemberAction): RulePlace {
  return { entity: member.entity, member, action };
}

/** The rules that decide whether the caller may do that to a row of the entity: its own, and then its owners'. */
export function placesBehind(entity: Entity, action: EntityAction): RulePlace[] {
  const own: RulePlace[] = concreteClasses(entity).map((each) => ({ entity: each, action }));
  const links = action === 'read' ? keyLinks(entity).flatMap((link) => [link, link.inverse ?? []].flat()) : [];
  const { parent } = entity;
  const onOwner = action === 'read' ? action : 'update';
  const owners =
    parent?.inverse && action !== 'change'
      ? [onMember(parent.inverse, onOwner), ...placesBehind(parent.target, onOwner)]
      : [];
  return [...own, ...links.map((link) => onMember(link, 'read')), ...owners];
}

/** The rules that a condition asks about with `can`. */
export function placesAskedBy(condition: Expr): RulePlace[] {
  const places: RulePlace[] = [];
  visitExpr(condition, {
    expr(expr) {
      if (expr.kind === 'can') places.push(...placesBehind(expr.row.entity, expr.action));
    },
  });
  return places;
}

export function nameOf({ entity, member }: RulePlace): string {
  return member ? `${entity.name}.${member.name}` : entity.name;
}
