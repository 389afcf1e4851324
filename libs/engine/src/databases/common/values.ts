import { isInfinity, type ValueType } from '#checker';
import { FcError } from '#language';
import type { JsonDialect } from '../../sql/dialect.js';
import { columnsOf, kindOf, plainOf, type Bound, type Operand } from '../../sql/operand.js';
import { sql, trusted, type Sql } from '../../sql/sql.js';
import { isStoredAsJson } from './arrays.js';

/** Passes an operand through the SQL of its custom type, if that has any. */
export function written(type: ValueType, value: Sql): Sql {
  const write = type.kind === 'custom' ? type.codec?.writeSql : undefined;
  return write ? sql`(${trusted(write(value))})` : value;
}

/** The inverse of `written`. JSON's null is left as it is, since it is written the same. */
export function readable(value: Operand): Sql {
  const read = value.type.kind === 'custom' ? value.type.codec?.readSql : undefined;
  if (read) return sql`(${trusted(read(value.raw ?? value.sql))})`;
  return isStoredAsJson(value.type) ? plainOf(value).sql : value.sql;
}

export function arrayOf(items: readonly Operand[], syntax: Pick<JsonDialect, 'json' | 'concat'>): Sql {
  const texts = items.flatMap((item) => [sql`','`, sql`coalesce(${syntax.json(item)}, 'null')`]);
  return syntax.concat([sql`'['`, ...texts.slice(1), sql`']'`]);
}

/** A bound list for `in`, as rows of one column or of a composite key's several. */
export interface BoundRows {
  readonly columns: readonly Operand[];
  /** The type of the list's values for each column. */
  readonly types: readonly ValueType[];
  slot<T>(encode: (type: ValueType, value: unknown) => T, pack: (rows: T[][]) => unknown): Sql;
}

export function boundRows(value: Operand, list: ValueType, bound: Bound): BoundRows {
  const columns = columnsOf(value);
  const item = list.kind === 'array' ? list.item : value.type;
  const types = item.kind === 'tuple' ? item.items : [item];
  const composite = item.kind === 'tuple';
  return {
    columns,
    types,
    slot: (encode, pack) =>
      bound.slot((items) =>
        pack(
          (items as unknown[]).map((each) =>
            types.map((type, index) => encode(type, composite ? (each as unknown[])[index] : each)),
          ),
        ),
      ),
  };
}

/** For a database without infinite dates, where the type that a value was read as did not say so. */
export function assertFinite(type: ValueType, value: unknown): void {
  if (type.kind === 'array') for (const item of (value ?? []) as unknown[]) assertFinite(type.item, item);
  if ((type.kind !== 'date' && type.kind !== 'datetime') || !isInfinity(value)) return;
  throw new FcError('INVALID_VALUE', 'This database has no infinite dates.');
}

export function isInstant(value: Operand): boolean {
  return kindOf(value) === 'datetime';
}
