import type { Entity, Relation } from '#checker';
import { isStoredIn, type Column, type Schema } from '../../schema/schema.js';
import { membersOf } from '../keys.js';

/** The reference of a pivot entity that is stored in these columns. */
export function pivotEnd(schema: Schema, pivot: Entity, columns: readonly Column[]): Relation {
  return membersOf(pivot).find(
    (member) => member.kind === 'relation' && isStoredIn(schema, member, columns),
  ) as Relation;
}
