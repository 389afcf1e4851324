import type { ValueType } from '#checker';
import { isNumeric, storedType, type Bound } from '../../../sql/operand.js';
import { sql, type Sql } from '../../../sql/sql.js';

/** The type that expressions use. A datetime is a `timestamp` in UTC, so no session's time zone can touch it. */
export function typeName(type: ValueType, width?: Bound['width']): Sql {
  switch (type.kind) {
    case 'integer':
    case 'bigint':
      return width === 'any' ? sql`numeric` : sql`int8`;
    case 'decimal':
      return sql`numeric`;
    case 'float':
      return sql`float8`;
    case 'enum':
      return isNumeric(type) ? sql`int8` : sql`text`;
    case 'text':
      return sql`text`;
    case 'boolean':
      return sql`boolean`;
    case 'uuid':
      return sql`uuid`;
    case 'date':
      return sql`date`;
    case 'time':
      return sql`time`;
    case 'datetime':
      return sql`timestamp`;
    case 'interval':
      return sql`interval`;
    case 'bytes':
      return sql`bytea`;
    case 'json':
    case 'tuple':
    case 'embeddable':
      return sql`jsonb`;
    case 'array':
      return type.item.kind === 'embeddable' ? sql`jsonb` : sql`${typeName(type.item, width)}[]`;
    case 'custom':
      return typeName(type.stored, width);
  }
}

/**
 * A column's datetime as such a `timestamp`. The difference is the same whether or not the column has a time zone,
 * which a mapping often has wrong. Before version 17, an infinite datetime has no difference.
 */
export function inUtc(column: Sql): Sql {
  return sql`(case when isfinite(${column}) then timestamp 'epoch' + (${column} - 'epoch') else ${column}::timestamp end)`;
}

/** Types whose column may be `citext`, a native enum or a `varchar`: only the database knows which. */
export function isTextual(type: ValueType): boolean {
  return ['text', 'enum', 'uuid'].includes(storedType(type).kind) && !isNumeric(type);
}

/** From a value's JSON form to the text that PostgreSQL reads. */
export function encode(type: ValueType, value: unknown): string {
  const stored = storedType(type);
  if (typeName(stored) === 'jsonb') return JSON.stringify(value);
  if (stored.kind === 'bytes') return `\\x${Buffer.from(value as string, 'base64').toString('hex')}`;
  if (stored.kind === 'interval') return signEachPart(value as string);
  if (stored.kind !== 'array') return String(value);
  const quote = (item: unknown): string => `"${encode(stored.item, item).replace(/["\\]/g, '\\$&')}"`;
  return `{${(value as unknown[]).map((item) => (item === null ? 'NULL' : quote(item))).join()}}`;
}

/** PostgreSQL reads no sign before the `P`. */
function signEachPart(duration: string): string {
  if (!duration.startsWith('-')) return duration;
  return duration
    .slice(1)
    .replace(/(-?)([\d.]+)/g, (_, sign: string, digits: string) => (sign ? digits : `-${digits}`));
}
