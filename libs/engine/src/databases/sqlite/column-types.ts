import { type EntityProperty, type Platform, types } from '@mikro-orm/core';
import type { ValueType } from '#checker';
import { mappedType, sharedType, standardType } from '../common/column-types.js';

/** MikroORM declares most of SQLite's columns as `integer` or `text`, so the property's type says more. */
export function columnType(sqlType: string, property: EntityProperty, platform: Platform): ValueType {
  const mapped = mappedType(property, platform);
  const column = sharedType(sqlType, mapped);
  if (column.kind === 'integer' || /^(tiny|medium)int/i.test(sqlType)) {
    if (mapped instanceof types.boolean || property.runtimeType === 'boolean') return { kind: 'boolean' };
    if (mapped instanceof types.smallint) return standardType('smallint');
    return { kind: 'integer', min: Number.MIN_SAFE_INTEGER, max: Number.MAX_SAFE_INTEGER };
  }
  if (column.kind === 'float') return { kind: 'float' };
  // The column takes text of any length, so only a length that the app chose is kept to.
  const chosen = mapped instanceof types.string && property.length !== platform.getDefaultVarcharLength();
  return column.kind === 'text' && chosen ? { ...column, length: property.length } : column;
}
