import type { Entity } from './model.js';

/** The entity and its bases, nearest first. */
export function lineage(entity: Entity): Entity[] {
  return entity.base ? [entity, ...lineage(entity.base)] : [entity];
}

/** The entity and every subclass below it. */
export function family(entity: Entity): Entity[] {
  return [entity, ...entity.subclasses.flatMap(family)];
}

/** The classes that a row of this entity can have. */
export function concreteClasses(entity: Entity): Entity[] {
  return family(entity).filter((each) => !each.abstract);
}

export function isA(entity: Entity, base: Entity): boolean {
  return lineage(entity).includes(base);
}

export function rootOf(entity: Entity): Entity {
  return entity.base ? rootOf(entity.base) : entity;
}
