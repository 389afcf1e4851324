import type { Configuration, EntityProperty, Platform } from '@mikro-orm/core';
import type { AbstractSqlConnection } from '@mikro-orm/sql';
import type { ValueType } from '#checker';
import type { LiveBus } from '../execute/bus.js';
import type { Driver } from '../execute/driver.js';
import type { RefusedValue, Violation } from '../execute/errors.js';
import type { Dialect } from '../sql/dialect.js';
import type { Catalog } from './catalog.js';

/** All that differs between one kind of database and another. */
export interface Database {
  readonly dialect: Dialect;
  driver(config: Configuration, preparedStatements: boolean): Driver;
  readonly catalog: Catalog;
  /** The constraint that an error is about. `deletes` is whether the write deletes rows. */
  violationIn(error: Error, deletes: boolean): Violation | undefined;
  /** For a database with types that the language holds as text, such as `inet`: the text that an error is about. */
  refusedValue?(error: Error): RefusedValue | undefined;
  /** Whether a statement may have failed at the dialect's `capped`. */
  isTooLong?(error: Error): boolean;
  /** Throws unless the client library has the internals that the driver uses. It must not connect. */
  checkClient?(connection: AbstractSqlConnection): Promise<void>;
  /** Where the database can carry messages between the app's instances. */
  bus?(connection: AbstractSqlConnection): Promise<LiveBus | undefined>;

  /** The language's type for a column that is declared as `sqlType`. */
  columnType(sqlType: string, property: EntityProperty, platform: Platform): ValueType;
  /** Whether the column holds a date and time without saying in which zone. */
  isZoneless(sqlType: string): boolean;
  /** How many digits of a second a column of datetimes holds. */
  secondDigits(sqlType: string): number;
  /** Without array columns, MikroORM joins the items into text. */
  readonly hasArrays: boolean;

  readonly ddl: Ddl;
}

/** How tables are made and altered. */
export interface Ddl {
  /** The column type for a text as long as any result. */
  readonly longText: string;
  /** Whether DDL can run inside a transaction, and be rolled back with it. */
  readonly transactional: boolean;
  /** Whether foreign keys must be off while a table is altered. */
  readonly disablesForeignKeys: boolean;
  /** The statements that keep writers out of these quoted tables until the transaction ends. */
  lockTables(tables: readonly string[], timeoutMs: number): string[];
}
