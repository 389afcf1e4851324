import { ReferenceKind, type EntityMetadata, type EntityProperty } from '@mikro-orm/core';
import { invalidData, placeUnder } from '#checker';
import { mappingOf } from '../../schema/schema.js';
import { memoize } from '../memoize.js';
import type { PlannedRow } from '../plan/planned-row.js';
import type { Instance, Instances } from './instances.js';

/**
 * Foreign keys may share a column, such as a tenant's id. MikroORM then writes it from one of them,
 * so a link that disagrees would lead to another row than the one that was named and checked.
 */
export function checkSharedColumns(instances: Instances, row: PlannedRow): void {
  const shared = memoize(row.entity, 'shared columns', () => sharedColumns(instances.metaOf(row.entity)));
  if (shared.length === 0) return;
  const data = instances.em.getComparator().prepareEntity(instances.of(row)) as Instance;
  for (const [column, holders] of shared) {
    const values = holders.map(({ name, fieldNames }) => [data[name]].flat(Infinity)[fieldNames.indexOf(column)]);
    // The key of a row that is not flushed yet is an object, and is filled in later.
    if (new Set(values.filter((value) => value != null && typeof value !== 'object').map(String)).size < 2) continue;
    const written = [...row.written.keys()].filter((member) =>
      holders.some(({ name }) => name === mappingOf(instances.schema, member).property?.name),
    );
    const places = written.length > 0 ? written.map(({ name }) => placeUnder(row.place, name)) : [row.place];
    throw invalidData(places.map((place) => ({ ...place, reason: 'conflicts with a link that uses the same column' })));
  }
}

function sharedColumns(meta: EntityMetadata): [column: string, holders: EntityProperty[]][] {
  const stored = meta.comparableProps.filter(
    ({ kind, persist, inherited }) => kind !== ReferenceKind.EMBEDDED && persist !== false && !inherited,
  );
  return [...new Set(stored.flatMap(({ fieldNames }) => fieldNames ?? []))]
    .map((column): [string, EntityProperty[]] => [column, stored.filter((each) => each.fieldNames?.includes(column))])
    .filter(([, holders]) => holders.length > 1);
}
