import { type EntityMetadata, type EntityProperty, isRaw, type Platform } from '@mikro-orm/core';

/** Calls a formula with what the ORM would give it. */
export function formulaSql(
  meta: EntityMetadata,
  property: EntityProperty,
  platform: Platform,
): (alias: string, schema?: string) => string {
  return (alias, requestSchema) => {
    const schema = requestSchema ?? (meta.schema === '*' ? undefined : meta.schema);
    const qualifiedName = schema ? `${schema}.${meta.tableName}` : meta.tableName;
    const table = { alias, name: meta.tableName, schema, qualifiedName, toString: () => alias };
    // The `quote` helper quotes column references itself.
    const columns = meta.createColumnMappingObject(alias.replace(/^["`](.*)["`]$/, '$1'));
    const sql = typeof property.formula === 'function' ? property.formula(columns, table) : property.formula;
    return isRaw(sql) ? platform.formatQuery(sql.sql, sql.params) : String(sql);
  };
}
