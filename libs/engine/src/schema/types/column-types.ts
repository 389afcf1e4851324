import { types, type EntityProperty, type Platform, type Type } from '@mikro-orm/core';
import { BaseMySqlPlatform, SqlitePlatform } from '@mikro-orm/sql';
import type { ValueType } from '#checker';
import { isZoneless, valueTypeOf } from './sql-types.js';

/** How one database's columns are read. */
export interface ColumnTypes {
  typeOf(sqlType: string, property: EntityProperty, platform: Platform): ValueType;
  /** Whether the column holds a date and time without saying in which zone. */
  isZoneless(sqlType: string): boolean;
  /** Without array columns, MikroORM joins the items into text. */
  readonly hasArrays: boolean;
}

const NATIVE: ValueType = { kind: 'text', native: true };
const MYSQL_BITS: Readonly<Record<string, number>> = { tinyint: 8, smallint: 16, mediumint: 24, int: 32, integer: 32 };

const POSTGRES: ColumnTypes = { typeOf: valueTypeOf, isZoneless, hasArrays: true };
const SQLITE: ColumnTypes = { typeOf: sqliteType, isZoneless: () => false, hasArrays: false };
const MYSQL: ColumnTypes = {
  typeOf: mysqlType,
  isZoneless: (sqlType) => /^(datetime|timestamp)/i.test(sqlType),
  hasArrays: false,
};

export function columnTypesOf(platform: Platform): ColumnTypes {
  return platform instanceof SqlitePlatform ? SQLITE : platform instanceof BaseMySqlPlatform ? MYSQL : POSTGRES;
}

/** MikroORM declares most of SQLite's columns as `integer` or `text`, so the property's type says more. */
function sqliteType(sqlType: string, property: EntityProperty, platform: Platform): ValueType {
  const mapped = mappedType(property, platform);
  const column = sharedType(sqlType, mapped);
  if (column.kind === 'integer' || /^(tiny|medium)int/i.test(sqlType)) {
    if (mapped instanceof types.boolean || property.runtimeType === 'boolean') return { kind: 'boolean' };
    if (mapped instanceof types.smallint) return valueTypeOf('smallint');
    return { kind: 'integer', min: Number.MIN_SAFE_INTEGER, max: Number.MAX_SAFE_INTEGER };
  }
  if (column.kind === 'float') return { kind: 'float' };
  // The column takes text of any length, so only a length that the app chose is kept to.
  const chosen = mapped instanceof types.string && property.length !== platform.getDefaultVarcharLength();
  return column.kind === 'text' && chosen ? { ...column, length: property.length } : column;
}

function mysqlType(declared: string, property: EntityProperty, platform: Platform): ValueType {
  const sqlType = declared.toLowerCase().replace(/\s+(unsigned|zerofill|character set|charset)\b.*/s, '');
  const name = /^\w+/.exec(sqlType)?.[0] ?? '';
  const unsigned = property.unsigned === true || /\bunsigned\b/i.test(declared);
  const mapped = mappedType(property, platform);
  const bits = MYSQL_BITS[name];
  if (bits) {
    if (mapped instanceof types.boolean || property.runtimeType === 'boolean') return { kind: 'boolean' };
    const min = unsigned ? 0 : -(2 ** (bits - 1));
    return { kind: 'integer', min, max: min + 2 ** bits - 1 };
  }
  if (name === 'bigint') return { kind: 'bigint', unsigned };
  if (name === 'year') return { kind: 'integer', min: 1901, max: 2155 };
  if (name === 'float' || name === 'real') return { kind: 'float', single: name === 'float' };
  return /^(tiny|medium|long)text|^enum/.test(name) ? { kind: 'text' } : sharedType(sqlType, mapped);
}

/** Neither database has a type for durations, so one stays the text that is stored. */
function sharedType(sqlType: string, mapped: Type<unknown>): ValueType {
  if (/^datetime\b/i.test(sqlType)) return { kind: 'datetime' };
  if (/^(tiny|medium|long)?blob\b|^(var)?binary\b/i.test(sqlType)) return { kind: 'bytes' };
  const column = valueTypeOf(sqlType);
  if (column.kind === 'text' && mapped instanceof types.uuid) return { kind: 'uuid' };
  return column.kind === 'interval' || column.kind === 'array' ? NATIVE : column;
}

function mappedType(property: EntityProperty, platform: Platform): Type<unknown> {
  return (property.customType as Type<unknown> | undefined) ?? platform.getMappedType(property.type);
}
