import type { Entity, Member, Model, Relation } from '#checker';

/** A master, with its subclasses and everything that they own. */
export interface Island {
  readonly master: Entity;
  readonly entities: readonly Entity[];
}

export interface Connection {
  readonly kind: 'owned' | 'linked' | 'subclass';
  readonly from: Entity;
  readonly to: Entity;
  readonly label: string;
}

export function islandsOf(model: Model): Island[] {
  const islands = new Map<Entity, Entity[]>();
  for (const entity of model.entities.values()) {
    const master = masterOf(entity);
    islands.set(master, [...(islands.get(master) ?? []), entity]);
  }
  return [...islands].map(([master, entities]) => ({ master, entities }));
}

/** A relation is drawn once, however many of its sides are marked. */
export function connectionsOf(model: Model): Connection[] {
  const entities = [...model.entities.values()];
  const relations = entities.flatMap((entity) => membersOf(entity).filter((member) => member.entity === entity));
  // A link is drawn from its to-one side, where it has one, as a foreign key would be.
  const drawn = new Set<Relation>();
  for (const relation of relations.filter(isDrawable).sort((a, b) => Number(a.many) - Number(b.many))) {
    if (!relation.inverse || !drawn.has(relation.inverse)) drawn.add(relation);
  }
  return [...merged([...drawn].map(connectionOf)), ...entities.flatMap(inheritanceOf)];
}

/** The members that have names of their own: `@parent` is left out. */
export function membersOf(entity: Entity): Member[] {
  return [...entity.members].filter(([name]) => !name.startsWith('@')).map(([, member]) => member);
}

function masterOf(entity: Entity): Entity {
  const above = entity.base ?? entity.parent?.target;
  return above ? masterOf(above) : entity;
}

function isDrawable(member: Member): member is Relation {
  return member.kind === 'relation' && member.role !== 'parent';
}

function connectionOf({ role, entity, target, name, many }: Relation): Connection {
  return { kind: role === 'owned' ? 'owned' : 'linked', from: entity, to: target, label: many ? `${name}[]` : name };
}

/** Connections that would run side by side share a line. */
function merged(connections: readonly Connection[]): Connection[] {
  const lines = new Map<string, Connection>();
  for (const connection of connections) {
    const key = JSON.stringify([connection.kind, connection.from.name, connection.to.name]);
    const known = lines.get(key);
    lines.set(key, known ? { ...known, label: `${known.label}, ${connection.label}` } : connection);
  }
  return [...lines.values()];
}

function inheritanceOf(entity: Entity): Connection[] {
  return entity.base ? [{ kind: 'subclass', from: entity.base, to: entity, label: 'subclass' }] : [];
}
