import { type EntityMetadata, type EntityProperty, ReferenceKind } from '@mikro-orm/core';
import type { SqlEntityManager } from '@mikro-orm/sql';
import { schemaNameOf } from '../schema/columns.js';

export interface MappedColumn {
  readonly name: string;
  readonly property: EntityProperty;
  readonly sqlType: string;
}

const TABLE = /\b(?:from|join|into|update) (?:["`]([^"`]+)["`]\.)?["`]([^"`]+)["`]/g;

/** The entities whose tables a statement names, in the quotes that both we and the ORM write. */
export function entitiesIn(em: SqlEntityManager, sql: string): EntityMetadata[] {
  const named = new Set(Array.from(sql.matchAll(TABLE), ([, schema = '', table]) => `${schema}.${table}`));
  return tableOwners([...em.getMetadata()]).filter((meta) =>
    named.has(`${schemaNameOf(em, meta, () => em.schema) ?? ''}.${meta.tableName}`),
  );
}

/** One entity for each of their tables: the root of those that share one, and each base that has its own. */
export function tableOwners(entities: readonly EntityMetadata[]): EntityMetadata[] {
  const owners = new Set(entities.map((meta) => (meta.root.inheritanceType === 'sti' ? meta.root : meta)));
  for (const { tptParent } of owners) if (tptParent) owners.add(tptParent);
  return [...owners].filter(({ virtual, embeddable, tableName }) => !virtual && !embeddable && tableName);
}

/** Whether the first line of an error has the name as a word. */
export function mentions(error: Error, name: string): boolean {
  const words = (text: string): string => ` ${text.replace(/[^\p{L}\p{N}_$]+/gu, ' ').trim()} `;
  return words(error.message.split('\n', 1)[0] as string).includes(words(name));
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
