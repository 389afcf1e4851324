import type { ValueType } from '#checker';
import { isNumeric, kindOf, storedType, type Bound, type Operand } from '../../../sql/operand.js';
import { sql, type Sql } from '../../../sql/sql.js';
import { documentText, isDocument } from '../../common/arrays.js';
import { assertFinite } from '../../common/values.js';

/*
 * In expressions, a datetime is milliseconds since 1970, as MikroORM writes it; a date or a time is text; a boolean is
 * 0 or 1; a decimal is a float or an integer. Every value is bound as text, which all drivers pass on alike.
 */

/** Every number sorts before this, and every text from it on. */
export const FIRST_TEXT = sql`''`;

export function encode(declared: ValueType, value: unknown): string {
  const type = storedType(declared);
  assertFinite(type, value);
  if (isDocument(type)) return documentText(type, value);
  if (type.kind === 'datetime') return String(Date.parse(value as string));
  if (type.kind === 'bytes') return Buffer.from(value as string, 'base64').toString('hex');
  return String(type.kind === 'boolean' ? Number(value) : value);
}

/** From what `encode` gives to the form that expressions use. */
export function decode(declared: ValueType, text: Sql, width?: Bound['width']): Sql {
  const type = storedType(declared);
  if (type.kind === 'bytes') return sql`unhex(${text})`;
  if (type.kind === 'float') return sql`cast(${text} as real)`;
  if (type.kind === 'decimal' || (isNumeric(type) && width === 'any')) return sql`cast(${text} as numeric)`;
  return isNumber(type) ? sql`cast(${text} as integer)` : text;
}

export function isNumber(type: ValueType): boolean {
  return isNumeric(type) || ['boolean', 'datetime'].includes(storedType(type).kind);
}

/** From a date or a datetime that is written as text. */
export function parsedInstant(text: Sql): Sql {
  return sql`cast(round(unixepoch(${text}, 'subsec') * 1000) as integer)`;
}

export function instantOf(moment: Operand): Sql {
  return kindOf(moment) === 'date' ? parsedInstant(moment.sql) : moment.sql;
}

export function formatted(format: Sql, instant: Sql): Sql {
  return sql`strftime(${format}, ${instant} / 1000.0, 'unixepoch')`;
}

/** Lets SQL use a value several times without repeating its text, which would grow exponentially with nesting. */
export function named(value: Sql, use: (name: Sql) => Sql): Sql {
  return /^[\w.`]+$/.test(value) ? use(value) : sql`(select ${use(sql`fc_let.v`)} from (select ${value} as v) fc_let)`;
}
