import type { Entity, Member } from '#checker';
import { spell } from '../editor/spell.js';
import { membersOf } from './islands.js';

/** A first query for an entity: its plain fields, the ids that it links to, and what it owns. */
export function starterQuery(entity: Entity): string {
  const items = membersOf(entity).flatMap(itemsFor);
  return `query ${spell(entity.name)} limit 20 {\n${items.map((item) => `  ${item},\n`).join('')}}\n`;
}

function itemsFor(member: Member): string[] {
  const name = spell(member.name);
  if (member.kind === 'field') return member.primary || member.lazy || member.needs ? [] : [name];
  if (member.role === 'owned') return [member.many ? `${name} limit 20 { * }` : `${name} { * }`];
  return member.many ? [] : [name];
}
