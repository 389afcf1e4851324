import { family, isA, type Entity, type Relation } from '#checker';
import type { Schema } from '../../schema/schema.js';
import { membersOf } from '../keys.js';
import { memoised } from '../memoised.js';
import { pivotEnd } from './pivot-end.js';
import type { Plan } from './plan.js';

/**
 * The foreign keys by which the database itself would delete rows of other islands along with this entity's.
 * Rows without a mark have no rules, and count only where the cascade goes on through them to a marked one.
 */
export function cascadingReferrers({ schema, execution }: Plan, entity: Entity): readonly Relation[] {
  return memoised(entity, 'cascading referrers', () => {
    const keys = cascadingKeys(schema, execution.session.em.config.get('schemaGenerator').defaultDeleteRule);
    const matters = (holder: Entity, seen: Set<Entity>): boolean => {
      if (seen.has(holder)) return false;
      seen.add(holder);
      const isHit = ({ target }: Relation): boolean => family(holder).some((each) => isA(each, target));
      return holder.role !== 'hidden' || keys.some((key) => isHit(key) && matters(key.entity, seen));
    };
    const ownLinks = relationsOf(entity).flatMap((relation) => {
      const { join, owning } = schema.link(relation);
      return owning && join.kind === 'pivot' && join.entity ? [pivotEnd(schema, join.entity, join.enter.to)] : [];
    });
    return keys.filter((key) => isA(entity, key.target) && !ownLinks.includes(key) && matters(key.entity, new Set()));
  });
}

export function relationsOf(entity: Entity): Relation[] {
  return membersOf(entity).filter((member) => member.kind === 'relation');
}

function cascadingKeys(schema: Schema, defaultRule: string | undefined): Relation[] {
  const tables = [...schema.model.entities.values()].filter((entity) => {
    const { meta } = schema.table(entity);
    return !meta.virtual && !meta.view;
  });
  return [...new Set(tables.flatMap(relationsOf))].filter((relation) => {
    const { join, owning, property } = schema.link(relation);
    // Within an island, a detail goes with its owner anyway, and an owner lets go of a detail before it goes.
    if (!owning || join.kind !== 'key' || relation.role !== 'linked' || !property) return false;
    const hasConstraint = property.createForeignKeyConstraint && property.persist !== false && !property.polymorphic;
    return (property.deleteRule ?? (hasConstraint ? defaultRule : undefined))?.toLowerCase() === 'cascade';
  });
}
