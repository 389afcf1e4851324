import type { EntityMetadata, MikroORM } from '@mikro-orm/core';
import { DatabaseSchema, SchemaComparator, type AbstractSqlPlatform, type SqlSchemaGenerator } from '@mikro-orm/sql';
import { homeSchema } from '../mapping/entity-schemas.js';

/**
 * The DDL from one revision's tables to the next. It compares metadata and never the database, so it cannot name
 * a table that is not of the model.
 */
export function statementsFor(
  orm: MikroORM,
  before: readonly EntityMetadata[],
  after: readonly EntityMetadata[],
): string[] {
  const target = tablesOf(orm, after);
  // Columns come first. Where SQLite has to rebuild a table, MikroORM fills new ones with null, not their default.
  const widened = tablesOf(orm, before);
  for (const table of widened.getTables()) {
    const added = target.getTable(table.name)?.getColumns() ?? [];
    for (const column of added) if (!table.hasColumn(column.name)) table.addColumn(column);
  }
  return [...difference(orm, tablesOf(orm, before), widened), ...difference(orm, widened, target)];
}

export function difference(orm: MikroORM, from: DatabaseSchema, to: DatabaseSchema): string[] {
  const platform = orm.config.getPlatform() as AbstractSqlPlatform;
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

function tablesOf(orm: MikroORM, metadata: readonly EntityMetadata[]): DatabaseSchema {
  const platform = orm.config.getPlatform() as AbstractSqlPlatform;
  const schema = DatabaseSchema.fromMetadata([...metadata], platform, orm.config, homeSchema(platform));
  // Descriptions are any text, and MikroORM does not escape them everywhere.
  for (const table of schema.getTables()) {
    for (const part of [table, ...table.getColumns()]) part.comment = undefined;
  }
  return schema;
}
