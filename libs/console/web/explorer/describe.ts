import type { Member, ValueType } from '#checker';

/** A member's type, much as TypeScript would write it: `text?`, `Track[]`. */
export function describeType(member: Member): string {
  if (member.kind === 'relation' && member.many) return `${member.target.name}[]`;
  const name = member.kind === 'relation' ? member.target.name : nameOf(member.type);
  return member.nullable ? `${name}?` : name;
}

function nameOf(type: ValueType): string {
  if (type.kind === 'array') return `${nameOf(type.item)}[]`;
  if (type.kind === 'enum') return `enum(${type.members.join(', ')})`;
  return type.kind;
}
