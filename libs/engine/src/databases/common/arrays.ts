import type { ValueType } from '#checker';
import { isNumeric, storedType } from '../../sql/operand.js';
import { sql, type Sql } from '../../sql/sql.js';

/* Without array columns, MikroORM stores `a,"b,c"`. In expressions an array is the text of its JSON form. */

export interface ArraySyntax {
  literal(text: string): Sql;
  /** Null if any part is. */
  concat(parts: readonly Sql[]): Sql;
  /** Writes each comma that stands between quotes as `\u002c`, and drops the quotes. None of them is escaped. */
  hideQuotedCommas(text: Sql): Sql;
}

/** Whether the value is held as JSON text. */
export function isDocument(type: ValueType): boolean {
  return ['json', 'array', 'tuple', 'embeddable'].includes(storedType(type).kind);
}

/** Whether the column itself holds JSON, which an array's does not. */
export function isStoredAsJson(declared: ValueType): boolean {
  const type = storedType(declared);
  return type.kind === 'array' ? type.item.kind === 'embeddable' : isDocument(type);
}

/** The items that hold a comma, a quote or a backslash are stored as JSON strings, and the others bare. */
export function unmarshalled(column: Sql, type: ValueType, syntax: ArraySyntax): Sql {
  if (type.kind !== 'array' || type.item.kind === 'embeddable') return column;
  const bracketed = (items: Sql): Sql => syntax.concat([sql`'['`, items, sql`']'`]);
  if (isNumeric(type.item)) return bracketed(column);

  const replace = (text: Sql, from: string, to: string): Sql =>
    sql`replace(${text}, ${syntax.literal(from)}, ${syntax.literal(to)})`;
  const split = (quoted: Sql): Sql => bracketed(replace(quoted, ',', '","'));
  const unquoted = syntax.hideQuotedCommas(replace(replace(column, '\\\\', '\\u005c'), '\\"', '\\u0022'));
  // Each backslash that is left starts an escape, so quoting must not double it.
  const items = split(replace(sql`json_quote(${unquoted})`, '\\\\', '\\'));
  // MariaDB compares JSON strings as they are spelled.
  const escaped = replace(replace(replace(items, '\\u002c', ','), '\\u0022', '\\"'), '\\u005c', '\\\\');
  const plain = split(sql`json_quote(${column})`);
  const quote = sql`instr(${column}, '"')`;
  return sql`case when ${quote} > 0 then ${escaped} when length(${column}) > 0 then ${plain} when ${quote} = 0 then '[]' end`;
}

/** From an operand's value to JSON text. Exact numbers arrive as their digits. */
export function documentText(declared: ValueType, value: unknown): string {
  const type = storedType(declared);
  if (value === null) return 'null';
  if (type.kind === 'array') return `[${(value as unknown[]).map((item) => documentText(type.item, item)).join()}]`;
  return isNumeric(type) && !isQuotedNumber(type) ? String(value) : JSON.stringify(value);
}

export function isQuotedNumber(type: ValueType): boolean {
  return (type.kind === 'bigint' || type.kind === 'decimal') && !type.asNumber;
}
