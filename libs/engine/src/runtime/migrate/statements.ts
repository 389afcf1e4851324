import type { EntityMetadata, MikroORM } from '@mikro-orm/core';
import { declaredTables, difference, type TableSet, withColumnsOf } from '../../compat/orm-schema.js';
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
  const tablesOf = (metadata: readonly EntityMetadata[]): TableSet =>
    declaredTables(orm, metadata, homeSchema(orm.config.getPlatform()));
  const target = tablesOf(after);
  // Columns come first. Where SQLite has to rebuild a table, MikroORM fills new ones with null, not their default.
  const widened = withColumnsOf(tablesOf(before), target);
  return [...difference(orm, tablesOf(before), widened), ...difference(orm, widened, target)];
}
