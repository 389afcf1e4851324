import type { EntityProperty, Platform } from '@mikro-orm/core';
import type { ValueType } from '#checker';

/** What the schema needs to know of a database. Each `Database` in `databases/` has these members. */
export interface ColumnTypes {
  columnType(sqlType: string, property: EntityProperty, platform: Platform): ValueType;
  isZoneless(sqlType: string): boolean;
  secondDigits(sqlType: string): number;
  /** The type under a column whose own is a domain. */
  underlyingType?(sqlType: string, property: EntityProperty): string | undefined;
  readonly hasArrays: boolean;
}

/** Decides the type of a property's values. */
export interface TypeContext {
  readonly platform: Platform;
  readonly columnTypes: ColumnTypes;
}
