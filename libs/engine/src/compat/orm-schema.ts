import type { EntityMetadata, MikroORM } from '@mikro-orm/core';
import {
  type AbstractSqlConnection,
  type AbstractSqlPlatform,
  DatabaseSchema,
  SchemaComparator,
  type SqlSchemaGenerator,
} from '@mikro-orm/sql';

/** Some tables, in the form that the ORM compares. Its public generator compares only all entities with the whole database. */
export type TableSet = DatabaseSchema;

export function declaredTables(orm: MikroORM, metadata: readonly EntityMetadata[], schemaName?: string): TableSet {
  const schema = DatabaseSchema.fromMetadata([...metadata], platformOf(orm), orm.config, schemaName);
  // Descriptions are any text, and MikroORM does not escape them everywhere.
  for (const table of schema.getTables()) {
    for (const part of [table, ...table.getColumns()]) part.comment = undefined;
  }
  return schema;
}

/** The tables of these names, as the database has them now. */
export async function storedTables(orm: MikroORM, names: string[], schemaName?: string): Promise<TableSet> {
  const connection = orm.driver.getConnection('write') as AbstractSqlConnection;
  const schema = await DatabaseSchema.create(connection, platformOf(orm), orm.config, schemaName, [], names);
  schema.setViews([]);
  return schema;
}

/** Adds to each table the columns that only its namesake in `other` has. */
export function withColumnsOf(tables: TableSet, other: TableSet): TableSet {
  for (const table of tables.getTables()) {
    const added = other.getTable(table.name)?.getColumns() ?? [];
    for (const column of added) if (!table.hasColumn(column.name)) table.addColumn(column);
  }
  return tables;
}

/** The DDL that turns one set into the other. */
export function difference(orm: MikroORM, from: TableSet, to: TableSet): string[] {
  const platform = platformOf(orm);
  const diff = new SchemaComparator(platform).compare(from, to);
  if (!platform.getSchemaHelper()?.supportsSchemaConstraints()) {
    // SQLite drops a foreign key only with a copy of its table, which MikroORM makes only for a changed one.
    for (const table of Object.values(diff.changedTables)) {
      Object.assign(table.changedForeignKeys, table.removedForeignKeys);
    }
  }
  diff.newNamespaces.clear();
  diff.removedNamespaces.clear();
  const sql = (orm.schema as SqlSchemaGenerator).diffToSQL(diff, { wrap: false, safe: false, dropTables: true });
  const statements = sql.split(/;\s*\n/).map((statement) => statement.trim());
  // The session sees to SQLite's pragmas. A cascade would take along the app's views and foreign keys.
  return statements
    .filter((statement) => statement !== '' && !statement.startsWith('pragma'))
    .map((statement) => statement.replace(/^(drop table .*) cascade$/, '$1'));
}

function platformOf(orm: MikroORM): AbstractSqlPlatform {
  return orm.config.getPlatform() as AbstractSqlPlatform;
}
