import type { ValueType } from '#checker';
import type { JsonDialect } from '../../sql/dialect.js';
import { columnsOf, kindOf, type Bound, type Operand } from '../../sql/operand.js';
import { sql, trusted, type Sql } from '../../sql/sql.js';

/** Passes an operand through the SQL of its custom type, if that has any. */
export function written(type: ValueType, value: Sql): Sql {
  const write = type.kind === 'custom' ? type.codec?.writeSql : undefined;
  return write ? sql`(${trusted(write(value))})` : value;
}

/** The inverse of `written`. */
export function readable(value: Operand): Sql {
  const read = value.type.kind === 'custom' ? value.type.codec?.readSql : undefined;
  return read ? sql`(${trusted(read(value.raw ?? value.sql))})` : value.sql;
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

export function isInstant(value: Operand): boolean {
  return kindOf(value) === 'datetime';
}
