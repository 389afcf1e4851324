import type { EntityMetadata } from '@mikro-orm/core';
import type { SqlEntityManager } from '@mikro-orm/sql';
import type { Entity, Relation } from '#checker';
import type { StoredColumn, StoredIndex } from '../databases/catalog.js';
import type { Database } from '../databases/database.js';
import { schemaNameOf } from '../schema/columns.js';
import type { Column, FixedColumn, Schema } from '../schema/schema.js';
import { castableType } from '../schema/types/sql-types.js';
import { catalogQuery } from './catalog-query.js';
import { type Family, familyOf, TEXTUAL } from './drift.js';
import { mappedColumns, tableOwners } from './mapped-columns.js';

export interface TableFault {
  readonly kind: 'mapping' | 'index';
  readonly place: string;
  readonly message: string;
}

/** Columns by which a relation looks rows up. */
interface ForeignKey {
  readonly place: string;
  readonly table: EntityMetadata;
  readonly columns: readonly string[];
  /** The type column of a polymorphic relation, which an index may have before them. */
  readonly fixed?: string;
}

/** Compares the tables of the entities, and the pivots of their marked relations, with the database's catalog. */
export async function checkTables(
  em: SqlEntityManager,
  database: Database,
  schema: Schema,
  entities: readonly Entity[],
): Promise<TableFault[]> {
  const keys = Map.groupBy(foreignKeysOf(schema, entities), ({ table }) => table);
  const tables = tableOwners([...entities.map((entity) => schema.table(entity).meta), ...keys.keys()]);
  const query = catalogQuery(em);
  const faults: TableFault[] = [];
  for (const meta of tables) {
    const where = [query, meta.tableName, schemaNameOf(em, meta, () => undefined)] as const;
    const columns = await database.catalog.columns(...where);
    if (columns.length === 0) {
      faults.push(missingTable(meta));
      continue;
    }
    faults.push(...differences(em, database, meta, columns));
    const stored = (meta.view ? [] : (keys.get(meta) ?? [])).filter((key) => key.columns.every(isAmong(columns)));
    const indexes = stored.length > 0 ? await database.catalog.indexes(...where) : [];
    faults.push(...stored.filter((key) => !indexes.some((index) => serves(index, key))).map(missingIndex));
  }
  return faults;
}

function missingTable({ className, tableName, schema }: EntityMetadata): TableFault {
  const advice = schema === '*' ? ` Set the ORM's "schema" to that of a tenant.` : '';
  return { kind: 'mapping', place: className, message: `its table "${tableName}" is missing.${advice}` };
}

function differences(
  em: SqlEntityManager,
  database: Database,
  meta: EntityMetadata,
  stored: readonly StoredColumn[],
): TableFault[] {
  const { className, tableName } = meta;
  const mapped = mappedColumns(meta);
  const changed = mapped.flatMap(({ name, property, sqlType }) => {
    const column = stored.find((each) => isSame(each.name, name));
    const family = (type: string): Family =>
      familyOf(database.columnType(castableType(type), property, em.getPlatform()));
    const faults = !column
      ? ['is missing.']
      : [
          !fits(family(sqlType), family(column.sqlType)) && `is ${column.sqlType}, and is mapped as ${sqlType}.`,
          column.generated && !property.generated && !property.primary && 'is generated. Map it with "generated".',
          column.required && property.nullable && !property.primary && 'takes no null, and is mapped as nullable.',
        ];
    const place = `${className}.${property.name}`;
    return faults.flatMap((fault) =>
      fault ? { place, message: `its column "${name}" of "${tableName}" ${fault}` } : [],
    );
  });
  const unmapped = stored
    .filter(({ name, required }) => required && !meta.readonly && !isAmong(mapped)(name))
    .map(({ name }) => ({
      place: className,
      message: `the column "${name}" of "${tableName}" is required, and no property maps it.`,
    }));
  return [...changed, ...unmapped].map((fault) => ({ kind: 'mapping', ...fault }));
}

/** A string may well be mapped to a column that takes only some strings. */
function fits(wanted: Family, found: Family): boolean {
  return wanted === found || wanted === 'native' || (TEXTUAL.includes(wanted) && TEXTUAL.includes(found));
}

/** Each once, under the side that holds it where that is marked. */
function foreignKeysOf(schema: Schema, entities: readonly Entity[]): ForeignKey[] {
  const relations = [...new Set(entities.flatMap(({ members }) => [...members.values()]))]
    .filter((member) => member.kind === 'relation')
    .filter(({ hidden, role }) => !hidden || role === 'owned');
  const holds = (relation: Relation): number => Number(schema.link(relation).owning && relation.name !== '@parent');
  const keys = relations.sort((a, b) => holds(a) - holds(b)).flatMap((relation) => keysOf(schema, relation));
  return [...new Map(keys.map((key) => [[key.table.className, ...key.columns].join(), key])).values()];
}

function keysOf(schema: Schema, relation: Relation): ForeignKey[] {
  const { join, owning, property } = schema.link(relation);
  const keyIn = (meta: EntityMetadata, columns: readonly Column[], fixed?: FixedColumn): ForeignKey[] => {
    const [table] = tableOwners([columns.find((column) => column.table)?.table ?? meta]);
    if (!table || columns.some(({ formula }) => formula)) return [];
    const place = `${relation.entity.name}.${(relation.name === '@parent' && property?.name) || relation.name}`;
    return [{ place, table, columns: columns.map(({ name }) => name), fixed: fixed?.column.name }];
  };
  if (join.kind === 'pivot')
    return [join.enter.to, join.leave.from].flatMap((end) => keyIn(join.meta, end, join.fixed));
  const holder = owning ? relation.entity : relation.target;
  return keyIn(schema.table(holder).meta, owning ? join.from : join.to, join.fixed);
}

/** It starts with the key's columns, in any order, or some of them already pick one row. */
function serves(index: StoredIndex, { columns, fixed }: ForeignKey): boolean {
  const leading = index.columns.filter((name) => !isSame(name, fixed)).slice(0, columns.length);
  const isEnough = leading.length === columns.length || (index.unique && leading.length > 0);
  return isEnough && leading.every((name) => columns.some((column) => isSame(name, column)));
}

function missingIndex({ place, table, columns }: ForeignKey): TableFault {
  return { kind: 'index', place, message: `no index of "${table.tableName}" starts with (${columns.join(', ')}).` };
}

function isAmong(columns: readonly { readonly name: string }[]): (name: string) => boolean {
  return (name) => columns.some((column) => isSame(column.name, name));
}

function isSame(a: string | null, b: string | undefined): boolean {
  return a !== null && a.toLowerCase() === b?.toLowerCase();
}
