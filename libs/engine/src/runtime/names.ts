/**
 * The names of tables and columns. They are part of the stored format, so they do not follow the app's naming
 * strategy, which may change while the tables stay.
 */

const PREFIX = 'fcm_';

/** Matches every table of a run-time model. For MikroORM's `schemaGenerator.skipTables`. */
export const RUNTIME_TABLES = new RegExp(`^${PREFIX}`);

export function columnName(name: string): string {
  return name.replace(/([a-z0-9])([A-Z])/g, '$1_$2').toLowerCase();
}

export function tableName(entity: string): string {
  return PREFIX + columnName(entity);
}

/** No entity's name has two underscores in a row. */
export function pivotName(entity: string, field: string): string {
  return `${tableName(entity)}__${columnName(field)}`;
}
