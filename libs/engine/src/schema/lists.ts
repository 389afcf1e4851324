import type { EntityMetadata, EntityProperty } from '@mikro-orm/core';
import { didYouMean } from '#language';
import type { Draft } from './draft.js';
import type { MergedMarks } from './marks/mark-reader.js';
import { publicName } from './properties.js';

/** A misspelt name in `expose` or `writable` would close the property that was meant, and say nothing. */
export function checkListedNames(
  draft: Draft,
  meta: EntityMetadata,
  marks: MergedMarks,
  otherNames: readonly string[] = [],
): void {
  const declared = Object.values<EntityProperty>(meta.properties).filter((each) => !each.embedded && !each.inherited);
  const known = [...declared.flatMap((property) => [property.name, publicName(property)]), ...otherNames];
  // The relations that stand for a polymorphic property are listed under its name.
  const names = known.filter((name) => !declared.some((each) => each.polymorphic && name.startsWith(`${each.name}As`)));
  for (const list of ['expose', 'writable'] as const) {
    for (const name of Array.isArray(marks[list]) ? (marks[list] as string[]) : []) {
      if (names.includes(name)) continue;
      const advice = didYouMean(String(name), names) ?? 'Remove it from the list.';
      draft.fault(`${meta.className}.${name}`, `"${list}" names it, but there is no such property. ${advice}`);
    }
  }
}
