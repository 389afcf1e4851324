import type { ValueType } from '#checker';
import { isNumeric, storedType, type Bound } from '../../../sql/operand.js';
import { sql, trusted, type Sql } from '../../../sql/sql.js';
import { documentText, isDocument } from '../../common/arrays.js';
import { MAX_SCALE, scaleOf } from '../../common/scale.js';
import { assertFinite } from '../../common/values.js';

/* In expressions, a datetime is in UTC, as MikroORM writes it, and a boolean is 0 or 1. */

export function encode(declared: ValueType, value: unknown): string | Buffer {
  const type = storedType(declared);
  assertFinite(type, value);
  if (isDocument(type)) return documentText(type, value);
  if (type.kind === 'datetime') return (value as string).replace('T', ' ').replace('Z', '');
  if (type.kind === 'bytes') return Buffer.from(value as string, 'base64');
  return String(type.kind === 'boolean' ? Number(value) : value);
}

/** Text is left uncast, so that it takes the collation of the column that it meets. */
export function typed(value: Sql, declared: ValueType, width?: Bound['width']): Sql {
  const type = storedType(declared);
  const name = typeName(type, width);
  // MySQL reads a parameter that is cast straight to a time as a datetime, which makes it midnight.
  return name ? sql`cast(${type.kind === 'time' ? sql`concat(${value})` : value} as ${name})` : value;
}

function typeName(type: ValueType, width?: Bound['width']): Sql | undefined {
  switch (type.kind) {
    case 'decimal':
      return sql`decimal(65, ${scaleOf(type) ?? MAX_SCALE})`;
    case 'float':
      return sql`double`;
    case 'date':
      return sql`date`;
    case 'time':
      return sql`time(6)`;
    case 'datetime':
      return sql`datetime(6)`;
    case 'bytes':
      return sql`binary`;
    default:
      if (!isNumeric(type)) return type.kind === 'boolean' ? sql`signed` : undefined;
      return width === 'any' ? sql`decimal(65, ${MAX_SCALE})` : sql`signed`;
  }
}

/** What a backslash means in a string depends on the session's `sql_mode`, and what hex means does not. */
export function literal(text: string): Sql {
  if (text.includes('\\')) return trusted(`_utf8mb4 x'${Buffer.from(text).toString('hex')}'`);
  return trusted(`'${text.replaceAll("'", "''")}'`);
}

/** Compares character by character, whatever the column's character set and collation. */
export function exactText(text: Sql): Sql {
  return sql`(convert(${text} using utf8mb4) collate utf8mb4_bin)`;
}
