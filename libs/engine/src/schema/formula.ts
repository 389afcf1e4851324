import { type EntityMetadata, type EntityProperty, isRaw, type Platform } from '@mikro-orm/core';
import type { FormulaSql } from './schema.js';

/** Calls a formula with what the ORM would give it. */
export function formulaSql(meta: EntityMetadata, property: EntityProperty, platform: Platform): FormulaSql {
  return (alias, requestSchema, bases = []) => {
    const schema = requestSchema ?? (meta.schema === '*' ? undefined : meta.schema);
    const qualifiedName = schema ? `${schema}.${meta.tableName}` : meta.tableName;
    const table = { alias, name: meta.tableName, schema, qualifiedName, toString: () => alias };
    const aliasOf = ({ name }: EntityProperty): string => unquoted(bases[basesWith(meta, name) - 1] ?? alias);
    const columns = meta.createColumnMappingObject(aliasOf, unquoted(alias));
    const sql = typeof property.formula === 'function' ? property.formula(columns, table) : property.formula;
    return isRaw(sql) ? platform.formatQuery(sql.sql, sql.params) : String(sql);
  };
}

/** How many tables up a table-per-type hierarchy the property's column is. */
function basesWith({ tptParent }: EntityMetadata, name: string): number {
  return tptParent?.properties[name] ? 1 + basesWith(tptParent, name) : 0;
}

/** The `quote` helper quotes column references itself. */
function unquoted(alias: string): string {
  return alias.replace(/^["`](.*)["`]$/, '$1');
}
