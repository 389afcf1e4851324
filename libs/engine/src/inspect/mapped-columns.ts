import { type EntityMetadata, type EntityProperty, ReferenceKind } from '@mikro-orm/core';
import type { SqlEntityManager } from '@mikro-orm/sql';

export interface MappedColumn {
  readonly name: string;
  readonly property: EntityProperty;
  readonly sqlType: string;
}

const TABLE = /\b(?:from|join|into|update) (?:["`][^"`]+["`]\.)?["`]([^"`]+)["`]/g;

/** The names of the tables in a statement of ours or of the ORM's, which both quote them. */
export function tableNamesIn(sql: string): string[] {
  return Array.from(sql.matchAll(TABLE), ([, name]) => name as string);
}

/** One for each table, so the root of those that share one. */
export function entitiesStoredIn(em: SqlEntityManager, tableNames: readonly string[]): EntityMetadata[] {
  const stored = [...em.getMetadata()].filter(
    ({ tableName, virtual, embeddable }) => !virtual && !embeddable && tableNames.includes(tableName),
  );
  return [...new Set(stored.map((meta) => (meta.root.inheritanceType === 'sti' ? meta.root : meta)))];
}

/** Those of the entity's own table. */
export function mappedColumns(meta: EntityMetadata): MappedColumn[] {
  const isOwn = ({ name, primary }: EntityProperty): boolean => primary || !meta.tptParent?.properties[name];
  return meta.props
    .filter((property) => hasColumns(property) && isOwn(property))
    .flatMap((property) =>
      property.fieldNames.map((name, index) => ({ name, property, sqlType: property.columnTypes?.[index] ?? '' })),
    );
}

function hasColumns({
  kind,
  owner,
  persist,
  formula,
  embeddedPath,
  object,
  array,
  fieldNames,
}: EntityProperty): boolean {
  if (persist === false || formula || embeddedPath || !fieldNames) return false;
  if (kind === ReferenceKind.EMBEDDED) return Boolean(object || array);
  return (
    kind === ReferenceKind.SCALAR || kind === ReferenceKind.MANY_TO_ONE || (kind === ReferenceKind.ONE_TO_ONE && owner)
  );
}
