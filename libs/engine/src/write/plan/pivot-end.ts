import type { Entity, Relation } from '#checker';
import type { Column, Schema } from '../../schema/schema.js';
import { membersOf } from '../keys.js';

/** The reference of a pivot entity that is stored in these columns. */
export function pivotEnd(schema: Schema, pivot: Entity, columns: readonly Column[]): Relation {
  const names = (list: readonly Column[]): string => list.map(({ name }) => name).join();
  return membersOf(pivot).find((member) => {
    if (member.kind !== 'relation') return false;
    const { join, owning } = schema.link(member);
    return owning && join.kind === 'key' && names(join.from) === names(columns);
  }) as Relation;
}
