import type { ValueType } from '#checker';
import type { ValueDialect } from '../../../sql/dialect.js';
import { isNullOperand, isNumeric, storedType, type Operand } from '../../../sql/operand.js';
import { join, sql, trusted, type Sql } from '../../../sql/sql.js';
import { isStoredAsJson } from '../../common/arrays.js';
import { withJsonNull } from '../../common/second-null.js';
import { reused } from './reuse.js';
import { encode, inUtc, typeName } from './types.js';

const ORM_CASTS = { int32: sql`::int4`, number: sql`::numeric`, boolean: sql`::boolean`, other: sql`` };

export const values: ValueDialect = {
  stored(column, type, nullable, sqlType) {
    const normal = normalize(column, storedType(type), sqlType);
    // Plain `json` has no order and no index, so its stored form is of no use.
    const plain = { sql: normal, raw: sqlType === 'json' ? normal : column, type, nullable };
    return isStoredAsJson(type) ? withJsonNull(plain) : plain;
  },

  parameter(bound, type) {
    const slot = bound.slot((value) => driverForm(type, value));
    const written = type.kind === 'custom' ? type.codec?.writeSql : undefined;
    const text = written ? sql`(${trusted(written(slot))})` : sql`${slot}::${typeName(type, bound.width)}`;
    return { sql: text, type, nullable: false, bound, fixed: true };
  },

  ormValue: (bound, kind) => sql`${bound.slot(driverValue)}${ORM_CASTS[kind]}`,

  literal(text) {
    const quoted = `'${text.replaceAll("'", "''")}'`;
    return trusted(text.includes('\\') ? `E${quoted.replaceAll('\\', '\\\\')}` : quoted);
  },

  cast,

  argument(value, type) {
    // An expression index on a column serves only if the column reaches the function as it is.
    if (value.raw && value.raw === value.sql && value.type.kind === type.kind) return value.raw;
    if (type.kind === 'datetime') return sql`(${cast(value, type)} at time zone 'UTC')`;
    return type.kind === 'integer' ? sql`(${value.sql})::int4` : cast(value, type);
  },

  array(items, type) {
    const stored = storedType(type);
    if (stored.kind !== 'array') return sql`jsonb_build_array(${join(items.map((item) => cast(item, item.type)))})`;
    return sql`array[${join(items.map((item) => cast(item, stored.item)))}]::${typeName(stored)}`;
  },
};

export function cast(value: Operand, type: ValueType): Sql {
  const name = typeName(type, value.bound?.width);
  const typed = value.bound && name === typeName(value.type, value.bound.width);
  return typed && !isNullOperand(value) ? value.sql : sql`(${value.sql})::${name}`;
}

/** A bound value with no type, so that it takes that of the column it meets and the column's index serves. */
export function untyped(value: Operand): Sql {
  const { bound, type } = value;
  return bound && !(type.kind === 'custom' && type.codec?.writeSql)
    ? bound.slot((v) => driverForm(type, v))
    : value.sql;
}

function normalize(column: Sql, type: ValueType, sqlType = ''): Sql {
  if (type.kind === 'datetime') return reused(column, inUtc);
  // A plain cast would turn 0.1 into 0.10000000149.
  if (type.kind === 'float' && type.single) return sql`${column}::text::float8`;
  if (typeName(type) === 'jsonb' && sqlType !== 'jsonb') return sql`${column}::jsonb`;
  // MikroORM keeps a list of numbers in a text array unless it is told otherwise.
  if (type.kind === 'array' && isNumeric(type.item) && /^(text|varchar)/.test(sqlType))
    return sql`${column}::numeric[]`;
  return column;
}

/** PGlite takes bytes in no other form. */
function driverForm(type: ValueType, value: unknown): unknown {
  return storedType(type).kind === 'bytes' ? Buffer.from(value as string, 'base64') : encode(type, value);
}

function driverValue(value: unknown): unknown {
  if (value instanceof Date) return value.toISOString();
  if (typeof value === 'bigint') return String(value);
  return typeof value === 'object' && !ArrayBuffer.isView(value) ? JSON.stringify(value) : value;
}
